// Random queries get the peer's answer, or are refused by both. QUERY_SEED and QUERY_CASES try others, and more.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { Butler, isButlerError } from "../../../packages/daf-butler/dist/index.js";
import { scratch, theirs } from "../peer.ts";
import { generateCases } from "./generate.ts";

const SEED = Number(process.env.QUERY_SEED ?? 1);

export async function answer(registry, spec) {
  try {
    const query = spec.searches.reduce(
      (so, [name, collections]) => so.joinDatasetSearch(name, collections),
      registry.query(),
    );
    const all =
      spec.kind === "datasets"
        ? query.datasets(spec.datasetType, spec.collections, { findFirst: spec.findFirst })
        : query.dataIds(spec.dimensions);
    const matching = all.where(spec.where);
    const results =
      spec.orderBy.length > 0 ? matching.orderBy(...spec.orderBy).limit(spec.limit ?? undefined) : matching;
    const found = await results.toArray();
    const rows = found.map((result) =>
      (result.id ? [...result.dataId.values, result.id, result.run] : result.values).join(" "),
    );
    return { rows, count: await results.count(), reasons: await results.explainNoResults() };
  } catch (error) {
    if (!isButlerError(error) || error.code === "DATABASE") throw new Error(JSON.stringify(spec), { cause: error });
    return { refusal: error.message };
  }
}

/**
 * The same question in terms that the peer answers rightly. It searches twice a CIRCLE's radius, and compares a BOX with
 * bounding boxes only. Our boxes are so small that the polygon of their corners is the same region to about an arcsecond.
 */
export function forPeer(where: string): string {
  const numbers = (text: string) => text.split(",").map(Number);
  return where
    .replace(/CIRCLE\(([^)]*)\)/g, (_, text) => {
      const [ra, dec, radius] = numbers(text);
      return `CIRCLE(${ra}, ${dec}, ${radius / 2})`;
    })
    .replace(/BOX\(([^)]*)\)/g, (_, text) => {
      const [ra, dec, width, height] = numbers(text);
      const corners = [-1, 1].flatMap((x) => [-1, 1].flatMap((y) => [ra + (x * width) / 2, dec + (y * height) / 2]));
      return `POLYGON(${corners.join(", ")})`;
    });
}

export async function expectPeersAnswers(repo: string, count: number) {
  await using butler = await Butler.open(repo);
  const { registry } = butler;
  const total = Number(process.env.QUERY_CASES ?? count);
  const cases = await generateCases(registry, SEED, total);
  const file = join(scratch(), "cases.json");
  writeFileSync(file, JSON.stringify(cases.map((spec) => ({ ...spec, where: forPeer(spec.where) }))));
  const expected = JSON.parse((await theirs("python", [join(import.meta.dirname, "answer.py"), repo, file])).stdout);

  const differences = [];
  for (const [position, spec] of cases.entries()) {
    const [peer, ours] = [expected[position], await answer(registry, spec)];
    const spell = ({ rows }) => (rows ? (spec.orderBy.length > 0 ? rows : rows.toSorted()).join("\n") : "refused");
    const isConsistent =
      !ours.rows || (ours.count === ours.rows.length && ours.reasons.length > 0 === (ours.count === 0));
    const agrees = (other) => spell(other) === spell(ours);
    if ([peer, peer.exact ?? peer].some(agrees) && isConsistent) continue;
    const brief = ({ rows, refusal }) => refusal?.slice(0, 200) ?? `${rows.length} rows`;
    differences.push(`${JSON.stringify(spec)}\n  peer: ${brief(peer)}\n  ours: ${brief(ours)}`);
  }
  expect(differences.join("\n")).toBe("");
  expect(expected.filter(({ rows }) => rows?.length > 0).length).toBeGreaterThan(total / 5);
}
