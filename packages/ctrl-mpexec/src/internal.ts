// What our other packages need and users do not. Nothing here is promised to stay.

export { provenanceSoFar } from "./runs/record-run.ts";
export { importFixup } from "./scheduler/fixup.ts";
