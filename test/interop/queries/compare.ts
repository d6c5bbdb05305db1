// Random queries get the peer's answer, or are refused by both. QUERY_SEED and QUERY_CASES try others, and more.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { Butler, isButlerError } from "../../../packages/daf-butler/dist/index.js";
import { scratch, theirs } from "../peer.ts";
import { generateCases } from "./generate.ts";

const SEED = Number(process.env.QUERY_SEED ?? 1);

async function answer(registry, spec) {
  try {
    const query = spec.searches.reduce(
      (so, [name, collections]) => so.joinDatasetSearch(name, collections),
      registry.query(),
    );
    const all =
      spec.kind === "datasets"
        ? query.datasets(spec.datasetType, spec.collections, spec)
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

/** @param crossesRaZero Whether the repository has regions across RA 0. */
export async function expectPeersAnswers(repo: string, count: number, crossesRaZero = false) {
  await using butler = await Butler.open(repo);
  const { registry } = butler;
  const total = Number(process.env.QUERY_CASES ?? count);
  const cases = await generateCases(registry, SEED, total);
  const file = join(scratch(), "cases.json");
  writeFileSync(file, JSON.stringify(cases));
  const expected = JSON.parse((await theirs("python", [join(import.meta.dirname, "answer.py"), repo, file])).stdout);

  const differences = [];
  for (const [position, spec] of cases.entries()) {
    const [peer, ours] = [expected[position], await answer(registry, spec)];
    const spell = ({ rows }) => (rows ? (spec.orderBy.length > 0 ? rows : rows.toSorted()).join("\n") : "refused");
    const isConsistent =
      !ours.rows || (ours.count === ours.rows.length && ours.reasons.length > 0 === (ours.count === 0));
    // The peer takes a polygon across RA 0 to span every RA, and so finds too much in a BOX.
    const isLoose = crossesRaZero && spec.where.includes("BOX") && peer.rows && ours.rows;
    const agrees = (other) =>
      spell(other) === spell(ours) || (isLoose && ours.rows.every((row) => other.rows?.includes(row)));
    if ([peer, peer.exact ?? peer].some(agrees) && isConsistent) continue;
    const brief = ({ rows, refusal }) => refusal?.slice(0, 200) ?? `${rows.length} rows`;
    differences.push(`${JSON.stringify(spec)}\n  peer: ${brief(peer)}\n  ours: ${brief(ours)}`);
  }
  expect(differences.join("\n")).toBe("");
  expect(expected.filter(({ rows }) => rows?.length > 0).length).toBeGreaterThan(total / 5);
}
