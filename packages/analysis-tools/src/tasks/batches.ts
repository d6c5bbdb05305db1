// A small frame is measured in less time than its quantum takes to be handed out, logged and recorded. So in a long
// series, several frames share a quantum, which is filed under one of them.
import type { DataCoordinate } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import type { QuantaAdjuster } from "@skybutler/pipe-base";
import { pixelsOfFormat } from "../calibration/parts.ts";
import { STACK } from "./shared.ts";

const FEWEST_FRAMES = 64;
const MOST_PIXELS = 2 ** 23;
const [USUAL_BATCH, LARGEST_BATCH] = [12, 20];

const exposureOf = (dataId: DataCoordinate): bigint => BigInt(dataId.get("exposure")!);

/** A frame's own id says whether a batch starts with it, so leaving one frame out changes only the batches beside it. */
function startsBatch(dataId: DataCoordinate): boolean {
  return Math.imul(Number(BigInt.asIntN(32, exposureOf(dataId))), 0x9e3779b1) >>> 0 < 2 ** 32 / USUAL_BATCH;
}

/**
 * Merges the quanta of a task that has one for each frame. `inputs` and `output` are its connections by frame. Only
 * frames whose first input is of one run go together, so those that are added later leave the earlier batches as they are.
 */
export async function batchFrames(adjuster: QuantaAdjuster, inputs: readonly string[], output: string): Promise<void> {
  const all: DataCoordinate[] = [];
  for (const dataId of [...adjuster.iterDataIds()]) all.push(await adjuster.expandQuantumDataId(dataId));
  const whole = all.filter((dataId) => [...adjuster.getInputs(dataId).values()].every(({ length }) => length > 0));
  const keyOf = (dataId: DataCoordinate): string =>
    [...STACK.map((name) => dataId.get(name)), adjuster.getInputRun(inputs[0]!, dataId)].join("\n");
  for (const frames of groupBy(whole, keyOf).values()) {
    const pixels = pixelsOfFormat(String(frames[0]!.record("detector")?.full_name));
    if (frames.length < FEWEST_FRAMES || pixels > MOST_PIXELS) continue;
    frames.sort((a, b) => Number(exposureOf(a) - exposureOf(b)));
    let [first, size] = [frames[0]!, 0];
    for (const frame of frames) {
      if (size === LARGEST_BATCH || startsBatch(frame)) [first, size] = [frame, 0];
      if (size++ === 0) continue;
      for (const input of inputs) adjuster.addInput(first, input, frame);
      adjuster.moveOutput(first, output, frame);
      adjuster.removeQuantum(frame);
    }
  }
}
