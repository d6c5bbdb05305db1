export type { ByteRanges } from "./fits/bytes.ts";
export { FitsError } from "./fits/errors.ts";
export { type FitsCard, FitsHeader, type FitsValue } from "./fits/header.ts";
export { type FitsImageInfo, type Image, type ImageRows, rowsOf } from "./fits/image.ts";
export { type FitsReadOptions, openFitsImage, readFitsImage } from "./fits/read.ts";
export { type FitsWriteOptions, writeFitsImage } from "./fits/write.ts";
export { UnusableFrameError } from "./frames/errors.ts";
export type { FrameType } from "./frames/frame-type.ts";
export { type HeaderMap, parseHeaderMap } from "./frames/header-map.ts";
export { type FrameFacts, translateHeader } from "./frames/translate.ts";
export { renderPng } from "./images/png.ts";
export { type NightOptions, type SimulatedNight, simulateNight } from "./simulation/night.ts";
export {
  type ExposureOptions,
  type SimulatedStar,
  SimulatedTelescope,
  type TelescopeOptions,
} from "./simulation/telescope.ts";
export {
  type AlignedFrame,
  type Alignment,
  type AlignOptions,
  alignFields,
  type FrameStars,
} from "./stacking/align.ts";
export { type StackOptions, stackImages } from "./stacking/stack.ts";
export { type DetectOptions, findStars, type Star, type StarField } from "./stars/detect.ts";
export { AlignmentTable, FitsImage, PngImage, ReductionReport, registerAnalysisTools, StarTable } from "./storage.ts";
export { calibrate, detectStars } from "./tasks/frames.ts";
export { masterBias, masterDark, masterFlat } from "./tasks/masters.ts";
export { align, preview, stack } from "./tasks/stacks.ts";
