// The TypeScript task of a mixed pipeline: it reads a Python task's table, and writes one for another to read.
import { Table } from "@skybutler/daf-butler";
import { defineTask, input, output } from "@skybutler/pipe-base";

const dimensions = ["instrument", "detector"];

export const Double = defineTask({
  dimensions,
  inputs: { stars: input({ name: "stars", storageClass: "ArrowAstropy", dimensions }) },
  outputs: { doubled: output({ name: "doubled", storageClass: "ArrowAstropy", dimensions }) },
  run: ({ inputs }) => ({ doubled: Table.fromRows(inputs.stars.toRows().map(({ flux }) => ({ flux: 2 * flux }))) }),
});
