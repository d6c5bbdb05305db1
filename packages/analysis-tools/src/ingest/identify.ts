// Gives frames their places in the dimension universe, filling what one header leaves open from the other frames.
import type { ChipFormat } from "../frames/chips.ts";
import { filterKey, looseFilterKey, NO_FILTER, registryName, spellingKey } from "../frames/names.ts";
import { nightOf, turnoverOf, UNDATED } from "../frames/nights.ts";
import type { ScannedFrame } from "./scan.ts";

/** The names that a repository already has for one camera. New frames take the same. */
export interface Camera {
  readonly name: string;
  /** Each detector's `full_name`, and its chip's name if the camera has several, by id. */
  readonly detectors: Map<number, { readonly format: string; readonly chip: string | undefined }>;
  readonly targets: string[];
  readonly filters: string[];
  turnover: number | undefined;
}

export interface IdentifiedFrame extends ScannedFrame {
  readonly camera: Camera;
  /** One for each chip. */
  readonly detectors: readonly number[];
  readonly group: string;
  readonly physicalFilter: string;
  readonly night: ReturnType<typeof nightOf>;
}

function only<T>(values: Iterable<T | undefined>): T | undefined {
  const distinct = new Set(values);
  distinct.delete(undefined);
  return distinct.size === 1 ? [...distinct][0] : undefined;
}

/** The spelling that is in use for a name; the first to come sets it. */
function spelling(known: string[], name: string, key: (name: string) => string): string {
  return known.find((other) => key(other) === key(name)) ?? known[known.push(name) - 1]!;
}

const caseless = (name: string): string => spellingKey(name).toLowerCase();
const sizeOf = ({ chips }: ScannedFrame): string => chips[0]!.size;

function detectorOf({ detectors }: Camera, frame: ScannedFrame, chip: ChipFormat): number {
  const fits = (name: string): boolean => {
    const [, size, binning, origin] = /^(\d+x\d+)(?:_bin([^_]+))?(?:_at([^_]+))?/.exec(name) ?? [];
    const agree = (ours?: string, theirs?: string): boolean => !ours || !theirs || ours === theirs;
    return size === chip.size && agree(frame.binning, binning) && agree(frame.origin, origin ?? "0+0");
  };
  const known = [...detectors].find(([, other]) => other.chip === chip.name && fits(other.format));
  if (known) return known[0];
  const id = Math.max(-1, ...detectors.keys()) + 1;
  const origin = frame.origin && frame.origin !== "0+0" ? `_at${frame.origin}` : "";
  const suffix = chip.name === undefined ? "" : `_${chip.name}`;
  const format = `${chip.size}${frame.binning ? `_bin${frame.binning}` : ""}${origin}`.slice(0, 32 - suffix.length);
  detectors.set(id, { format: format + suffix, chip: chip.name });
  return id;
}

function identifyWith(camera: Camera, frames: readonly ScannedFrame[]): IdentifiedFrame[] {
  camera.turnover ??= turnoverOf(frames.flatMap(({ start }) => start ?? []));
  const lit = frames.filter(({ type }) => type === "science" || type === "flat");
  const stated = new Set(lit.flatMap(({ filter }) => filter ?? []));
  const hints = (type: string): Set<string | undefined> =>
    new Set(lit.filter((frame) => frame.type === type).map(({ filterHint }) => filterHint?.toUpperCase()));
  const hinted = { science: hints("science"), flat: hints("flat") };

  const spelt = (filter: string): string => spelling(camera.filters, registryName(filter, 32) || NO_FILTER, filterKey);
  const filtersOf = (type: string): Set<string> =>
    new Set(lit.flatMap((frame) => (frame.type === type && frame.filter ? spelt(frame.filter) : [])));
  // The science frames come first, so that it is their spelling of a filter that names the stack.
  const [observed, flatFilters] = [filtersOf("science"), filtersOf("flat")];
  const sole = { science: only(observed), flat: only(flatFilters) };

  const filterOf = (frame: ScannedFrame): string => {
    if (frame.type !== "science" && frame.type !== "flat") return NO_FILTER;
    // Flats typed "v" or "Red" belong to science frames in "V" or "R", if none has their own spelling.
    const loose = looseFilterKey(frame.filter ?? "");
    const alike = only([...observed].filter((filter) => looseFilterKey(filter) === loose));
    if (frame.filter) return frame.type === "flat" && alike && !flatFilters.has(alike) ? alike : frame.filter;
    const other = frame.type === "flat" ? "science" : "flat";
    const hint = frame.filterHint?.toUpperCase();
    const known = [...stated, ...camera.filters].find(
      (filter) => looseFilterKey(filter) === looseFilterKey(hint ?? ""),
    );
    // A letter in a name may mean anything. It counts if frames of the other kind bear it too, or bear other letters.
    const believed =
      hint !== undefined &&
      (hinted[other].has(hint) || (!hinted[other].has(undefined) && !hinted[frame.type].has(undefined)));
    if (known || believed) return known ?? (hint!.length === 1 ? hint! : frame.filterHint!);
    return (hinted[frame.type].size === 1 && !sole[frame.type] ? sole[other] : undefined) ?? NO_FILTER;
  };
  const soleTarget = only(frames.map(({ target }) => target));
  // Frames that state their binning go first, so that those that do not can join them.
  const detectorsOf = (frame: ScannedFrame): number[] => frame.chips.map((chip) => detectorOf(camera, frame, chip));
  for (const frame of frames) if (frame.binning) detectorsOf(frame);
  return frames.map((frame) => ({
    ...frame,
    camera,
    detectors: detectorsOf(frame),
    group:
      frame.type === "science"
        ? spelling(camera.targets, registryName(frame.target ?? soleTarget ?? "", 64) || "unnamed", caseless)
        : "calibration",
    physicalFilter: spelt(filterOf(frame)),
    night: nightOf(frame.start ?? UNDATED, camera.turnover!),
  }));
}

/** Other software often trims its masters. Such a one takes the size of the science frames whose data it covers. */
function untrimmed(master: ScannedFrame, frames: readonly ScannedFrame[]): ScannedFrame {
  const science = frames
    .filter(({ type, instrument }) => type === "science" && (!master.instrument || instrument === master.instrument))
    .flatMap(({ chips }) => chips);
  const chips = master.chips.map((chip) => {
    const covered = science.filter(({ name, dataSize }) => name === chip.name && dataSize === chip.size);
    return { ...chip, size: only(covered.map(({ size }) => size)) ?? chip.size };
  });
  return { ...master, chips };
}

/** Names each frame's camera, detector, target, filter and night. `cameras` grows by what is new. */
export function identifyFrames(scanned: readonly ScannedFrame[], cameras: Camera[]): IdentifiedFrame[] {
  const frames = scanned.map((frame) => (frame.readyMade ? untrimmed(frame, scanned) : frame));
  const groups = new Map<Camera, ScannedFrame[]>();
  const place = (frame: ScannedFrame, name: string): void => {
    let camera = cameras.find((other) => caseless(other.name) === caseless(name));
    if (!camera) {
      camera = { name, detectors: new Map(), targets: [], filters: [], turnover: undefined };
      cameras.push(camera);
    }
    groups.set(camera, [...(groups.get(camera) ?? []), frame]);
  };
  // An instrument's name is part of file paths and typed in queries, so it keeps to plain characters.
  const nameOf = (text: string): string =>
    registryName(text.replace(/[^\p{L}\p{N}+-]+/gu, "_").replace(/^_|_$/g, ""), 32) || "camera";
  for (const frame of frames) if (frame.instrument) place(frame, nameOf(frame.instrument));
  for (const frame of frames.filter(({ instrument }) => !instrument)) {
    const sameSize = cameras.filter(
      (camera) =>
        groups.get(camera)?.some((other) => sizeOf(other) === sizeOf(frame)) ||
        [...camera.detectors.values()].some(({ format }) => format.split("_")[0] === sizeOf(frame)),
    );
    place(frame, only(sameSize)?.name ?? "camera");
  }
  return [...groups].flatMap(([camera, own]) => identifyWith(camera, own));
}
