// What our other packages need and users do not. Nothing here is promised to stay.

export { formatDuration, printable } from "./reporting/wording.ts";
export { findCampaign } from "./runs/find-campaign.ts";
export { provenanceSoFar } from "./runs/record-run.ts";
export { importFixup } from "./scheduler/fixup.ts";
export { digestOf } from "./writing/files.ts";
