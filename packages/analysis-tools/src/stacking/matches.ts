// The fields of a target as a dataset, so that they are found once and each band is then aligned by itself.
import type { StarField } from "../stars/detect.ts";
import { type Field, type FrameStars, findFields, type Link, type link } from "./fields.ts";

export type FrameMatches = {
  /** All frames of the target in order of time, with no more of their stars and sky than choosing a grid needs. */
  frames: FrameStars[];
  fields: { anchor: number; isPanel?: boolean | undefined; links: (Omit<Link, "frame"> & { exposure: number })[] }[];
};

/** So many clear stars show that a frame is of the sky. */
export const ENOUGH_STARS = 5;

export function clearStars({ stars }: StarField): StarField["stars"] {
  return stars.filter(({ snr }) => snr > 10);
}

function outline(field: StarField): StarField {
  const stars = clearStars(field)
    .slice(0, ENOUGH_STARS)
    .map(({ x, y, flux, snr }) => ({ x, y, flux, snr }));
  return { ...field, stars, sky: { columns: 0, rows: 0, levels: [] }, colors: undefined };
}

/** Finds the fields of frames that are in order of time. */
export function matchFrames(frames: readonly FrameStars[], linker?: typeof link): FrameMatches {
  return {
    frames: frames.map((frame) => ({ ...frame, field: outline(frame.field) })),
    fields: findFields(frames, linker).map(({ anchor, isPanel, links }) => ({
      anchor: anchor.exposure,
      isPanel,
      links: links.map(({ frame, ...link }) => ({ exposure: frame.exposure, ...link })),
    })),
  };
}

/** The fields again, in which the frames of one band are `whole`. */
export function fieldsOf(matches: FrameMatches, whole: readonly FrameStars[]): Field[] {
  const frames = new Map([...matches.frames, ...whole].map((frame) => [frame.exposure, frame]));
  return matches.fields.map(({ anchor, isPanel, links }) => ({
    anchor: frames.get(anchor)!,
    isPanel,
    links: links.map(({ exposure, ...link }) => ({ frame: frames.get(exposure)!, ...link })),
  }));
}
