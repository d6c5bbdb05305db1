import { DEFAULT_MAX_SIZE } from "@skybutler/analysis-tools/internal";
import { option } from "../framework/index.ts";

export const maxSizeOption = option
  .number("--max-size <gigabytes>", "Refuse to start if the output is expected to be larger.", { min: 0 })
  .default(DEFAULT_MAX_SIZE);

export const bandOption = option.text("--band <name>", "The band of all the images, whatever their headers say.");

export const colorOption = option.list(
  "--color <bands>",
  "The bands for red, green and blue, or for red and blue. By default they go by wavelength.",
);

export const pruneOption = option.flag(
  "--prune",
  "Delete what earlier exports wrote to this folder and this one does not. Your own files stay.",
);
