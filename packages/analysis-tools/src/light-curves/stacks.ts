// Finds the stacks of a target, and names them for an export.
import type { Butler, DatasetRef } from "@skybutler/daf-butler";
import { didYouMean } from "@skybutler/daf-butler/internal";
import type { ImageRows } from "../fits/image.ts";
import { openFitsImage } from "../fits/read.ts";
import { filterKey, looseFilterKey, spellingKey } from "../frames/names.ts";
import { PhotometryError } from "../photometry/errors.ts";
import { STACKS } from "../reduction/plan.ts";
import { anyOf, datasetsIn, literal } from "../reduction/queries.ts";

/** One stack of a target. */
export interface TargetStack {
  readonly ref: DatasetRef;
  readonly image: ImageRows;
  readonly target: string;
  readonly band: string;
  /** Whether its frames are from a colour camera. */
  readonly isColor: boolean;
  /** Equal for stacks that have the same pixels. */
  readonly grid: string;
  /** What tells its files from those of another camera's stack in that band. The deepest stack has none. */
  readonly suffix: string;
}

export function noStacks(repo: string): PhotometryError {
  return new PhotometryError(
    "no stack",
    `There is no stack in ${repo}. Make one first, with "pipetask reduce FRAMES -b ${repo}".`,
  );
}

const distinct = (refs: readonly DatasetRef[], dimension: string): string[] =>
  [...new Set(refs.map(({ dataId }) => String(dataId.get(dimension))))].sort();

function targetAmong(targets: readonly string[], wanted: string | undefined): string {
  const keyOf = (name: string): string => spellingKey(name).toLowerCase();
  const found =
    wanted === undefined
      ? targets.find(() => targets.length === 1)
      : (targets.find((name) => name === wanted) ?? targets.find((name) => keyOf(name) === keyOf(wanted)));
  if (found !== undefined) return found;
  const problem =
    wanted === undefined
      ? "Say which target to measure."
      : `No stack is of the target "${wanted}".${didYouMean(wanted, targets)}`;
  throw new PhotometryError("no stack", `${problem} The targets are: ${targets.join(", ")}.`);
}

function bandAmong(bands: readonly string[], wanted: string, target: string): string {
  const found = [filterKey, looseFilterKey].flatMap((keyOf) =>
    bands.filter((band) => keyOf(band) === keyOf(wanted)),
  )[0];
  if (found !== undefined) return found;
  throw new PhotometryError("no stack", `${target} has no stack in ${wanted}. Its bands are: ${bands.join(", ")}.`);
}

/**
 * The stacks of a target in some bands, or in all, the deepest first.
 * @throws PhotometryError if there is none.
 */
export async function findStacks(
  butler: Butler,
  repo: string,
  wanted: string | undefined,
  bands: readonly string[] = [],
): Promise<TargetStack[]> {
  const all = await datasetsIn(butler, "stack", STACKS, true);
  if (all.length === 0) throw noStacks(repo);
  const target = targetAmong(distinct(all, "group"), wanted);
  const own = all.filter(({ dataId }) => dataId.get("group") === target);
  const chosen = bands.map((band) => bandAmong(distinct(own, "band"), band, target));
  const colored = new Set((await datasetsIn(butler, "stack_red", STACKS, true)).map(({ dataId }) => dataId.key));
  const stacks: Omit<TargetStack, "grid" | "suffix">[] = [];
  for (const ref of own) {
    const band = String(ref.dataId.get("band"));
    if (chosen.length > 0 && !chosen.includes(band)) continue;
    const image = await openFitsImage(await (await butler.getDeferred(ref)).openSource());
    stacks.push({ ref, image, target, band, isColor: colored.has(ref.dataId.key) });
  }
  const depthOf = ({ image }: Pick<TargetStack, "image">): number => image.header.number("EXPTIME") ?? 0;
  stacks.sort((a, b) => depthOf(b) - depthOf(a) || (a.ref.dataId.key < b.ref.dataId.key ? -1 : 1));

  const detectors = await butler.query().dimensionRecords("detector").toArray();
  const taken = new Set<string>();
  return stacks.map((stack) => {
    const [instrument, id] = [stack.ref.dataId.get("instrument"), stack.ref.dataId.get("detector")];
    const { name_in_raft: chip, full_name: format } = detectors.find(
      (record) => record.instrument === instrument && record.id === id,
    )!;
    // Sloan r and Cousins R would share a file where names ignore case.
    const keyOf = (suffix: string): string =>
      (process.platform === "linux" ? stack.band : stack.band.toLowerCase()) + suffix;
    const choices = [chip ? `-${chip}` : "", `-${format}`, `-${format}-${instrument}`, `-${taken.size}`];
    const suffix = choices.find((choice) => !taken.has(keyOf(choice)))!;
    taken.add(keyOf(suffix));
    return { ...stack, grid: `${stack.image.header.get("GRIDEXP")} ${chip}`, suffix };
  });
}

/** The where expression that selects these stacks and their frames. */
export function whereOf(stacks: readonly TargetStack[]): string {
  return anyOf(
    stacks.map(({ ref: { dataId } }) => {
      const equals = (name: string): string => `${name} = ${literal(String(dataId.get(name)))}`;
      return [
        equals("instrument"),
        `detector = ${dataId.get("detector")}`,
        equals("group"),
        equals("physical_filter"),
      ].join(" AND ");
    }),
  );
}
