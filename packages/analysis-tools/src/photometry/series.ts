// Gathers the measurements of some stars from all frames. One frame's photometry is in memory at a time.
import { digits } from "./columns.ts";
import type { FrameConditions, StarFluxes } from "./measure-frame.ts";

/** A frame whose photometry has yet to be read. */
export interface FrameSource {
  readonly exposure: number;
  readonly name: string;
  /** In milliseconds since 1970 UTC, if the frame has a date. */
  readonly start: number | undefined;
  readonly seconds: number;
  read(): Promise<StarFluxes>;
}

/** A frame of a series. `time` is the middle of its exposure. */
export type SeriesFrame = FrameSource & FrameConditions & { readonly time: number };

/** A frame that gives no point of a light curve. */
export type LeftOutPoint = { exposure: number; file: string; cause: string };

/** One star in one aperture, with a value for each frame. NaN means that there is none. */
export interface Track {
  readonly flux: Float32Array;
  readonly error: Float32Array;
  readonly flags: Uint8Array;
}

export interface Series {
  /** The frames that have a time and were measured, in order of time. */
  readonly frames: readonly SeriesFrame[];
  readonly leftOut: readonly LeftOutPoint[];
  readonly radii: readonly number[];
  readonly annulus: readonly number[];
  /** For each aperture that was asked for, a track for each star that was. */
  readonly tracks: readonly (readonly Track[])[];
  /** Of the first star, in each frame. */
  readonly details: readonly Record<"x" | "y" | "sky" | "peak", number>[];
}

const NO_TIME = "Its header has no time. If it is under an unusual keyword, name that in a header map.";
const ONLY_DATE =
  "Its header has a date but no time of day. If that is under an unusual keyword, name it in a header map.";
const ONLY_FILE_TIME = "Its header has no time of exposure, only that at which the file was written.";

/** Reads the stars at these positions of the list, in every aperture or else in those that are `wanted`. */
export async function readSeries(
  sources: readonly FrameSource[],
  stars: readonly number[],
  wanted: (position: number) => boolean = () => true,
): Promise<Series> {
  const middleOf = ({ start, seconds }: FrameSource): number => (start ?? Infinity) + 500 * seconds;
  const ordered = sources.toSorted(
    (a, b) => middleOf(a) - middleOf(b) || a.name.localeCompare(b.name, "en", { numeric: true }),
  );
  const leftOut: LeftOutPoint[] = [];
  const leaveOut = ({ exposure, name }: FrameSource, cause: string): unknown =>
    leftOut.push({ exposure, file: name, cause });
  const [frames, details]: [SeriesFrame[], Series["details"][number][]] = [[], []];
  let [radii, annulus, tracks]: [number[], number[], Track[][]] = [[], [], []];
  const blank = (): Track => ({
    flux: new Float32Array(sources.length),
    error: new Float32Array(sources.length),
    flags: new Uint8Array(sources.length),
  });

  for (const source of ordered) {
    const measured = source.start === undefined ? { problem: NO_TIME } : await source.read();
    if (measured.problem !== undefined || measured.conditions.startSource === "date") {
      leaveOut(source, measured.problem ?? ONLY_DATE);
      continue;
    }
    const apertures = measured.apertures.filter((_, k) => wanted(k));
    if (frames.length === 0) {
      [radii, annulus] = [apertures.map(({ radius }) => radius), measured.annulus];
      tracks = apertures.map(() => stars.map(blank));
    }
    for (const [k, { flux, error, flags }] of apertures.entries()) {
      for (let n = 0; n < stars.length; n++) {
        const track = tracks[k]![n]!;
        track.flux[frames.length] = flux[stars[n]!]!;
        track.error[frames.length] = error[stars[n]!]!;
        track.flags[frames.length] = flags[stars[n]!]!;
      }
    }
    const first = (name: "x" | "y" | "sky" | "peak"): number => digits(measured[name][stars[0]!] ?? NaN, 6);
    details.push({ x: first("x"), y: first("y"), sky: first("sky"), peak: first("peak") });
    frames.push({ ...source, ...measured.conditions, time: middleOf(source) });
  }

  // The times of the files may all be late by the same amount, which is of some use. Among true times, one is only wrong.
  const hasTrueTimes = frames.some(({ startSource }) => !startSource);
  const isKept = frames.map(({ startSource }) => !hasTrueTimes || !startSource);
  for (const [n, frame] of frames.entries()) if (!isKept[n]) leaveOut(frame, ONLY_FILE_TIME);
  const kept = (_: unknown, n: number): boolean => isKept[n] === true;
  const isWhole = frames.length === sources.length && isKept.every(Boolean);
  const trimmed = ({ flux, error, flags }: Track): Track => ({
    flux: flux.filter(kept),
    error: error.filter(kept),
    flags: flags.filter(kept),
  });
  return {
    ...{ frames: frames.filter(kept), details: details.filter(kept), leftOut, radii, annulus },
    tracks: isWhole ? tracks : tracks.map((own) => own.map(trimmed)),
  };
}

/** The share of a track's frames that have any of these flags. */
export function shareFlagged({ flags }: Track, mask: number): number {
  let count = 0;
  for (let i = 0; i < flags.length; i++) if (flags[i]! & mask) count++;
  return count / flags.length;
}
