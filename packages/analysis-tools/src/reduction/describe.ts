import { counted } from "@skybutler/daf-butler/internal";
import type { CalibrationSteps, MasterUsed } from "../calibration/calibrate.ts";
import { isUndated } from "../frames/nights.ts";
import { describeMismatch, type Mismatch, responseKey } from "../frames/settings.ts";
import { median } from "../images/statistics.ts";
import { pixelSizeOf } from "../stacking/align.ts";
import type { StackOutcome } from "./outcome.ts";
import { setsBy } from "./plan.ts";

const DARK_USES: Readonly<Record<CalibrationSteps["darkUse"], string>> = {
  none: "",
  matched: "",
  scaled: ", scaled by exposure time",
  approximate: ", scaled by exposure time from a guess at the bias level",
  "hot pixels": ", too short to scale, so only their hot pixels",
  "as bias": ", too short to scale, so used as a bias",
};

function masterText({ night, frames, readyMade, differs }: MasterUsed): string {
  if (frames === 0) return "applied before by other software";
  const what = readyMade ? `a ready-made master${frames > 1 ? ` of ${frames} frames,` : ""}` : counted(frames, "frame");
  const when = isUndated(night) ? "without a date" : `of ${String(night).replace(/(\d{4})(\d\d)(\d\d)/, "$1-$2-$3")}`;
  return `${what} ${when}${differs ? ` (with ${describeMismatch(differs)})` : ""}`;
}

/** Why a frame went without a calibration, and what follows from that. */
function without(frames: string, unfit: Mismatch | undefined, result: string): string {
  return unfit ? `no ${frames} that fit (they have ${describeMismatch(unfit)}): ${result}` : `no ${frames}: ${result}`;
}

function biasText({ bias, dark, overscan, unfit }: CalibrationSteps): string {
  if (bias) return masterText(bias) + (overscan ? ", after the overscan" : "");
  const left = overscan ? "only the overscan level was subtracted" : "the camera's offset is still in the sky";
  return without("bias frames", unfit?.bias, dark?.holdsBias ? "the darks hold the bias" : left);
}

function darkText({ dark, darkUse, unfit }: CalibrationSteps): string {
  return dark
    ? masterText(dark) + DARK_USES[darkUse]
    : without("darks", unfit?.dark, "dark current was not subtracted");
}

function flatText({ flat, unfit }: CalibrationSteps, filter: string): string {
  if (!flat) return without(`flats for ${filter}`, unfit?.flat, "vignetting and dust were not corrected");
  return masterText(flat) + (flat.holdsBias ? ", which no bias or dark fits, so they correct too little" : "");
}

/** A few lines on one stack: what went into it, and what it had to do without. */
export function describeReduction({ frames, alignment, colors }: StackOutcome): string[] {
  const { target, filter, instrument, format } = frames[0]!;
  const seconds = frames.reduce((sum, frame) => sum + frame.seconds, 0);
  const distinct = (text: (steps: CalibrationSteps) => string): string =>
    setsBy(frames, ({ steps }) => text(steps))
      .map(([first]) => text(first!.steps))
      .join("; ");
  const others = alignment.frames.filter(({ exposure }) => exposure !== alignment.grid?.exposure);
  const flipped = others.filter((frame) => frame.transform[1] * pixelSizeOf(frame) < -0.9).length;
  const cloudy = alignment.frames.filter(({ transparency = 1 }) => transparency < 0.8).length;
  const bent = alignment.frames.filter(({ distortion }) => distortion).length;
  const saturated = frames.filter(({ steps }) => steps.saturated).length;
  const gains = setsBy(frames, ({ settings }) => responseKey(settings)).length;
  const source = frames.some(({ steps }) => steps.bayer) ? "the Bayer mosaic" : "the three planes";
  const colour =
    colors.length > 0
      ? `${source} became red, green and blue`
      : `${source} became grey, (R + 2G + B) / 4${alignment.colors ? "" : ", since other frames are grey"}`;
  const pixelSize = pixelSizeOf(alignment.frames[0]!);
  const middle = (values: number[], digits: number): string => median(values).toFixed(digits);
  const aligned = [
    `by ${counted(Math.round(median(others.map(({ stars }) => stars))), "star")} to ${middle(
      others.map(({ residual }) => residual),
      2,
    )} pixel`,
    flipped > 0 && `${counted(flipped, "frame")} flipped`,
    cloudy > 0 && `${counted(cloudy, "dim frame")} scaled up`,
    bent > 0 && `${counted(bent, "frame")} with distortion`,
    gains > 1 && `${gains} gains scaled to the first frame's`,
  ];
  return [
    `${target} in ${filter}: ${counted(frames.length, "frame")}, ${Number(seconds.toPrecision(6))} s, from ${instrument} ${format}`,
    `  bias     ${distinct(biasText)}`,
    `  dark     ${distinct(darkText)}`,
    `  flat     ${distinct((steps) => flatText(steps, filter))}`,
    ...(frames.some(({ steps }) => steps.bayer || steps.cube) ? [`  colour   ${colour}`] : []),
    ...(saturated > 0
      ? [`  mask     saturated pixels in ${counted(saturated, "frame")}, used only where no frame has a good one`]
      : []),
    ...(pixelSize === 1
      ? []
      : [`  grid     that of the finer frames of this target, with ${pixelSize} pixels for each of these`]),
    `  aligned  ${others.length > 0 ? aligned.filter(Boolean).join(", ") : "one frame, so nothing to align or reject"}`,
  ];
}
