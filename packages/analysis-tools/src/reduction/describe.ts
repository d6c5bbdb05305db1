import type { CalibrationSteps, MasterUsed } from "../calibration/calibrate.ts";
import { isUndated } from "../frames/nights.ts";
import { median } from "../images/statistics.ts";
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

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function masterText({ night, frames }: MasterUsed): string {
  if (frames === 0) return "applied before by other software";
  return `${counted(frames, "frame")} ${isUndated(night) ? "without a date" : `of ${String(night).replace(/(\d{4})(\d\d)(\d\d)/, "$1-$2-$3")}`}`;
}

function withoutBias({ dark, overscan }: CalibrationSteps): string {
  if (dark) return "no bias frames: the darks hold the bias";
  return overscan
    ? "no bias frames: only the overscan level was subtracted"
    : "no bias frames: the camera's offset is still in the sky";
}

/** A few lines on one stack: what went into it, and what it had to do without. */
export function describeReduction({ frames, alignment }: StackOutcome): string[] {
  const { target, filter, instrument, format } = frames[0]!;
  const seconds = frames.reduce((sum, frame) => sum + frame.seconds, 0);
  const distinct = (text: (steps: CalibrationSteps) => string): string =>
    setsBy(frames, ({ steps }) => text(steps))
      .map(([first]) => text(first!.steps))
      .join("; ");
  const others = alignment.frames.slice(1);
  const flipped = others.filter(({ transform }) => transform[1] < -0.9).length;
  const cloudy = alignment.frames.filter(({ scale }) => scale > 1.25).length;
  const middle = (values: number[], digits: number): string => median(values).toFixed(digits);
  const aligned = [
    `by ${counted(Math.round(median(others.map(({ stars }) => stars))), "star")} to ${middle(
      others.map(({ residual }) => residual),
      2,
    )} pixel`,
    flipped > 0 && `${counted(flipped, "frame")} flipped`,
    cloudy > 0 && `${counted(cloudy, "dim frame")} scaled up`,
  ];
  return [
    `${target} in ${filter}: ${counted(frames.length, "frame")}, ${Number(seconds.toPrecision(6))} s, from ${instrument} ${format}`,
    `  bias     ${distinct((steps) => (steps.bias ? masterText(steps.bias) + (steps.overscan ? ", after the overscan" : "") : withoutBias(steps)))}`,
    `  dark     ${distinct(({ dark, darkUse }) => (dark ? masterText(dark) + DARK_USES[darkUse] : "no darks: dark current was not subtracted"))}`,
    `  flat     ${distinct(({ flat }) => (flat ? masterText(flat) : `no flats for ${filter}: vignetting and dust were not corrected`))}`,
    ...(frames[0]!.steps.bayer ? ["  colour   the Bayer mosaic became one grey image, (R + 2G + B) / 4"] : []),
    `  aligned  ${others.length > 0 ? aligned.filter(Boolean).join(", ") : "one frame, so nothing to align or reject"}`,
  ];
}
