// Gives frames their places in the dimension universe, filling what one header leaves open from the other frames.
import { NO_FILTER, registryName, spellingKey } from "./names.ts";
import { nightOf, turnoverOf, UNDATED } from "./nights.ts";
import type { ScannedFrame } from "./scan.ts";

/** The names that a repository already has for one camera. New frames take the same. */
export interface Camera {
  readonly name: string;
  /** Each detector's `full_name`, by id. */
  readonly detectors: Map<number, string>;
  readonly targets: string[];
  readonly filters: string[];
  turnover: number | undefined;
}

export interface IdentifiedFrame extends ScannedFrame {
  readonly camera: Camera;
  readonly detector: number;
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
/** Case tells Sloan r from Cousins R, but not Ha from HA. */
const filterKey = (name: string): string => (/^\w{1,2}'?$/.test(name) && !/^ha$/i.test(name) ? name : caseless(name));
const sizeOf = ({ width, height }: ScannedFrame): string => `${width}x${height}`;

function detectorOf({ detectors }: Camera, frame: ScannedFrame): number {
  const fits = (name: string): boolean => {
    const [, size, binning, origin] = /^(\d+x\d+)(?:_bin([^_]+))?(?:_at(.+))?$/.exec(name) ?? [];
    const agree = (ours?: string, theirs?: string): boolean => !ours || !theirs || ours === theirs;
    return size === sizeOf(frame) && agree(frame.binning, binning) && agree(frame.origin, origin ?? "0+0");
  };
  const known = [...detectors].find(([, name]) => fits(name));
  if (known) return known[0];
  const id = Math.max(-1, ...detectors.keys()) + 1;
  const origin = frame.origin && frame.origin !== "0+0" ? `_at${frame.origin}` : "";
  detectors.set(id, `${sizeOf(frame)}${frame.binning ? `_bin${frame.binning}` : ""}${origin}`.slice(0, 32));
  return id;
}

function identifyWith(camera: Camera, frames: readonly ScannedFrame[]): IdentifiedFrame[] {
  camera.turnover ??= turnoverOf(frames.flatMap(({ start }) => start ?? []));
  const lit = frames.filter(({ type }) => type === "science" || type === "flat");
  const stated = new Set(lit.flatMap(({ filter }) => filter ?? []));
  const hints = (type: string): Set<string | undefined> =>
    new Set(lit.filter((frame) => frame.type === type).map(({ filterHint }) => filterHint?.toUpperCase()));
  const hinted = { science: hints("science"), flat: hints("flat") };

  const filtersOf = (type: string): Set<string> =>
    new Set(lit.flatMap((frame) => (frame.type === type && frame.filter) || []));
  const [observed, flatFilters] = [filtersOf("science"), filtersOf("flat")];
  const sole = { science: only(observed), flat: only(flatFilters) };

  const filterOf = (frame: ScannedFrame): string => {
    if (frame.type !== "science" && frame.type !== "flat") return NO_FILTER;
    // Flats typed "v" belong to science frames in "V", if none is in "v".
    const alike = only([...observed].filter((filter) => filter.toUpperCase() === frame.filter?.toUpperCase()));
    if (frame.filter) return frame.type === "flat" && alike && !flatFilters.has(alike) ? alike : frame.filter;
    const other = frame.type === "flat" ? "science" : "flat";
    const hint = frame.filterHint?.toUpperCase();
    const known = [...stated, ...camera.filters].find((filter) => filter.toUpperCase() === hint);
    // A letter in a name may mean anything. It counts if frames of the other kind bear it too, or bear other letters.
    const believed =
      hint !== undefined &&
      (hinted[other].has(hint) || (!hinted[other].has(undefined) && !hinted[frame.type].has(undefined)));
    if (known || believed) return known ?? (hint!.length === 1 ? hint! : frame.filterHint!);
    return (hinted[frame.type].size === 1 && !sole[frame.type] ? sole[other] : undefined) ?? NO_FILTER;
  };
  const soleTarget = only(frames.map(({ target }) => target));
  // Frames that state their binning go first, so that those that do not can join them.
  for (const frame of frames) if (frame.binning) detectorOf(camera, frame);
  return frames.map((frame) => ({
    ...frame,
    camera,
    detector: detectorOf(camera, frame),
    group:
      frame.type === "science"
        ? spelling(camera.targets, registryName(frame.target ?? soleTarget ?? "", 64) || "unnamed", caseless)
        : "calibration",
    physicalFilter: spelling(camera.filters, registryName(filterOf(frame), 32) || NO_FILTER, filterKey),
    night: nightOf(frame.start ?? UNDATED, camera.turnover!),
  }));
}

/** Names each frame's camera, detector, target, filter and night. `cameras` grows by what is new. */
export function identifyFrames(frames: readonly ScannedFrame[], cameras: Camera[]): IdentifiedFrame[] {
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
        [...camera.detectors.values()].some((name) => name.split("_")[0] === sizeOf(frame)),
    );
    place(frame, only(sameSize)?.name ?? "camera");
  }
  return [...groups].flatMap(([camera, own]) => identifyWith(camera, own));
}
