/** What may be wrong with a measurement. A `flags` column holds the sum of those that apply, so 0 means none. */
export const PHOTOMETRY_FLAGS = {
  /** The aperture holds a saturated pixel, so the flux is too low. */
  SATURATED: 1,
  /** Pixels that were interpolated, for a defect or a cosmic ray, hold over 0.5% of the star's light. */
  BAD_PIXELS: 2,
  /** The aperture comes within one star's width of the frame's edge, or lacks pixels. In that case there is no flux. */
  EDGE: 4,
  /** Neighbouring stars add over 2% to the light in the aperture. */
  CROWDED: 8,
  /** The star is bright but its centre was not found, so the aperture lies where the other stars say that it should. */
  OFF_CENTER: 16,
  /** In a light curve: over a quarter of the comparison ensemble, by weight, could not be used in this frame. */
  FEW_COMPARISONS: 32,
  /** In a light curve: the comparison stars have less than half of their light in the clear frames. */
  DIM: 64,
  /** In a light curve: the point lies far from those on both sides of it, as a cosmic ray or a very brief flare makes it. */
  OUTLIER: 128,
} as const;

export type FlagName = keyof typeof PHOTOMETRY_FLAGS;

/** The flags in words, for a plot's legend and a summary. */
export const FLAG_WORDS: Readonly<Record<FlagName, string>> = {
  SATURATED: "saturated",
  BAD_PIXELS: "bad pixels",
  EDGE: "near the edge",
  CROWDED: "crowded",
  OFF_CENTER: "not recentred",
  FEW_COMPARISONS: "few comparisons",
  DIM: "dimmed by over half",
  OUTLIER: "outlier",
};

const NAMES = Object.keys(PHOTOMETRY_FLAGS) as FlagName[];

/** The words for each flag that is set. */
export function flagWords(flags: number): string[] {
  return NAMES.filter((name) => flags & PHOTOMETRY_FLAGS[name]).map((name) => FLAG_WORDS[name]);
}

/** The description of a `flags` column. */
export const FLAGS_DESCRIPTION = `The sum of: ${NAMES.map((name) => `${PHOTOMETRY_FLAGS[name]} ${FLAG_WORDS[name]}`).join(", ")}`;
