import { existsSync, realpathSync } from "node:fs";
import { resolve, sep } from "node:path";
import { type Butler, DatasetRef, DatasetType, openSource } from "@skybutler/daf-butler";
import { checkOptions, counted } from "@skybutler/daf-butler/internal";
import { unpackFits } from "../fits/read.ts";
import { isIgnored } from "../frames/header-map.ts";
import { registerAnalysisTools } from "../storage/index.ts";
import type { LeftOutFile } from "./files.ts";
import { type IdentifiedFrame, identifyFrames } from "./identify.ts";
import { type FrameNote, RAW_RUN, readRawNotes, writeRawNotes } from "./notes.ts";
import { isDescribedAs, isNamedAs, knownCameras, recordFrames, regroup } from "./records.ts";
import type { Scan } from "./scan.ts";
import { ingestContents, purge } from "./steps.ts";
import { findPredecessors, isIntact, isSameContent, rawsIn, type StoredFrame, storedFrames } from "./stored-frames.ts";

export interface IngestRawsOptions {
  readonly run?: string | undefined;
  /** The default is `copy`. There is no `move`: the frames are never changed. */
  readonly transfer?: "copy" | "link" | "symlink" | "relsymlink" | "hardlink" | "direct" | undefined;
}

export interface IngestedRaws {
  readonly added: number;
  /** Frames whose pixels, header or description differ from the repository's version. They replaced it. */
  readonly corrected: number;
  /** Frames whose file the repository had lost, or held damaged. They were taken in again. */
  readonly restored: number;
  readonly known: number;
  readonly leftOut: readonly LeftOutFile[];
  /** The frames that the repository holds and that are no longer where they came from. */
  readonly departed: readonly { readonly file: string; readonly exposure: number }[];
}

/** A line on what an ingest did. */
export function describeIngest({ added, corrected, restored, known }: IngestedRaws, run: string = RAW_RUN): string {
  const parts = [
    `Ingested ${counted(added, "new frame")} into ${run}`,
    corrected > 0 && `replaced ${corrected} whose pixels or description had changed`,
    restored > 0 && `took in again ${restored} that the repository could no longer read as ingested`,
    known > 0 && `${known} ${known === 1 ? "was" : "were"} there already`,
  ];
  return `${parts.filter(Boolean).join("; ")}.`;
}

/** Ingests the frames, and gives the id of each one's first dataset. */
async function takeIn(
  butler: Butler,
  frames: readonly IdentifiedFrame[],
  datasetType: DatasetType,
  run: string,
  transfer: NonNullable<IngestRawsOptions["transfer"]>,
): Promise<Map<IdentifiedFrame, string>> {
  const wanted = frames.flatMap(({ camera, detectors, exposure }) =>
    detectors.map((detector) => ({ instrument: camera.name, detector, exposure })),
  );
  const dataIds = await butler.registry.expandDataIds(wanted, { dimensions: datasetType.dimensions });
  let next = 0;
  const files = frames.map((frame) => ({
    frame,
    refs: frame.detectors.map(() => new DatasetRef({ datasetType, dataId: dataIds[next++]!, run })),
    // Masters read their frames in strips, which a gzipped file cannot give.
    unpack: frame.gzipped && transfer === "copy",
  }));
  const plain = files.filter(({ unpack }) => !unpack);
  await butler.ingest(
    plain.map(({ frame, refs }) => ({ path: resolve(frame.file), refs, extension: ".fits" })),
    { transfer },
  );
  for (const { frame, refs } of files.filter(({ unpack }) => unpack)) {
    const unpacked = await unpackFits(await openSource(resolve(frame.file)));
    const content = await unpacked.read(0, unpacked.size);
    await ingestContents(butler, refs, () => content);
  }
  return new Map(files.map(({ frame, refs }) => [frame, refs[0]!.id]));
}

/** Keeps a copy of frames that are about to be dropped and whose pixels the user may have nowhere else. */
async function retire(butler: Butler, frames: readonly StoredFrame[], run: string): Promise<void> {
  for (const frame of frames) {
    const { datasetType, dataId } = frame.refs[0]!;
    if (!(await isIntact(butler, frame))) continue;
    await butler.registry.registerRun(run, {
      doc: "Raw frames that were replaced, or excluded after their file had gone.",
    });
    if (await butler.findDataset(datasetType, dataId, { collections: [run] })) continue;
    await ingestContents(butler, [new DatasetRef({ datasetType, dataId, run })], () => butler.getBytes(frame.refs[0]!));
  }
}

/** A reduction tells a target's fields apart by their stars. Once its frames change, that has to be done again. */
async function reuniteFields(butler: Butler, run: string, changed: ReadonlySet<unknown>): Promise<void> {
  const records = new Set((await rawsIn(butler, run)).map(({ dataId }) => dataId.record("exposure")!));
  const moved = [...records].filter(({ target_name, group }) => target_name && group !== target_name);
  await regroup(
    butler,
    moved.flatMap((record) =>
      changed.has(record.target_name) || changed.has(record.group) ? [[record, `${record.target_name}`] as const] : [],
    ),
  );
}

function hasDeparted({ note }: StoredFrame, { roots }: Scan): boolean {
  const path = note?.path;
  return !path || !existsSync(path) || roots.some((root) => path === root || path.startsWith(root + sep));
}

/**
 * Records the scanned frames as exposures and ingests them as `raw`. A frame that is there already is passed over, one
 * that has been corrected replaces the old one, and one that the scan found unusable is dropped. The scan's header map
 * is remembered.
 */
export async function ingestRaws(butler: Butler, scan: Scan, options: IngestRawsOptions = {}): Promise<IngestedRaws> {
  checkOptions("ingestRaws", options, { run: true, transfer: true });
  return ingestScan(butler, scan, options);
}

/** Does the work of `ingestRaws`, and tells `onCopied` the ids of the datasets whose files it has copied. */
export async function ingestScan(
  butler: Butler,
  scan: Scan,
  options: IngestRawsOptions,
  onCopied?: (ids: Iterable<string>) => void,
): Promise<IngestedRaws> {
  const { run = RAW_RUN, transfer = "copy" } = options;
  registerAnalysisTools();
  const dimensions = butler.registry.universe.conform(["instrument", "detector", "exposure"]);
  const datasetType = new DatasetType({ name: "raw", dimensions, storageClass: "FitsImage" });
  await butler.registerDatasetType(datasetType);
  await butler.registry.registerRun(run, { doc: "Raw frames." });
  const notes = await readRawNotes(butler, run);
  const held = await storedFrames(butler, run, notes);
  const byExposure = new Map(held.map((frame) => [frame.exposure, frame]));

  const usable = new Set(scan.frames.map(({ exposure }) => exposure));
  const refused = new Set(scan.leftOut.map(({ exposure }) => exposure).filter((exposure) => !usable.has(exposure!)));
  const absent = held.filter(({ exposure }) => !usable.has(exposure) && !refused.has(exposure));
  const elsewhere = absent.filter((frame) => !hasDeparted(frame, scan));
  const paths = new Set(scan.frames.map(({ file }) => realpathSync(file)));
  const staying = absent.filter(({ note }) => !paths.has(note?.path ?? ""));
  const frames = identifyFrames(scan.frames, await knownCameras(butler, staying));
  const unseen = frames.filter(({ exposure }) => !byExposure.has(exposure));
  const predecessors = await findPredecessors(butler, unseen, absent, held);
  const replaced = new Set(predecessors.values());
  const departed = absent.filter((frame) => !replaced.has(frame) && !elsewhere.includes(frame));
  const excluded = departed.filter(({ note, name }) => isIgnored(scan.headerMap, note?.mapPath ?? name));

  const [changed, damaged]: [IdentifiedFrame[], IdentifiedFrame[]] = [[], []];
  for (const frame of frames) {
    const old = byExposure.get(frame.exposure);
    if (!old) continue;
    if (!isDescribedAs(old, frame) || (old.note && !isSameContent(old.note, frame))) changed.push(frame);
    else if (!(await isIntact(butler, old))) damaged.push(frame);
  }
  const fresh = [...unseen, ...changed, ...damaged];
  // A corrected frame becomes a new dataset, so that nothing made from the old one is reused.
  const outdated = [...refused, ...fresh.map(({ exposure }) => exposure)].flatMap((id) => byExposure.get(id!) ?? []);
  const dropped = [...outdated, ...replaced, ...excluded];
  const retouched = [...predecessors].filter(([frame, { note }]) => frame.pixelHash !== note?.pixelHash);
  await retire(butler, [...retouched.map(([, old]) => old), ...excluded], `retired/${run}`);
  const droppedRefs = dropped.flatMap(({ refs }) => refs);
  await purge(butler, droppedRefs);

  const isNew = new Set(fresh);
  const renamed = frames.filter((frame) => !isNew.has(frame) && !isNamedAs(byExposure.get(frame.exposure)!, frame));
  await recordFrames(butler, [...fresh, ...renamed]);
  if (fresh.length + renamed.length + dropped.length > 0 && held.length > 0) {
    const targets = [
      ...[...fresh, ...renamed].map(({ group }) => group),
      ...dropped.map(({ record }) => record.target_name),
    ];
    await reuniteFields(butler, run, new Set(targets));
  }
  const ids = fresh.length > 0 ? await takeIn(butler, fresh, datasetType, run, transfer) : undefined;
  if (ids && transfer === "copy") onCopied?.(ids.values());

  const frameNotes: Record<string, FrameNote> = {};
  for (const frame of absent) if (frame.note && !dropped.includes(frame)) frameNotes[frame.exposure] = frame.note;
  for (const frame of frames) {
    const { exposure, pixelHash, headerHash, mapPath, settings, readyMade, bayer, cube } = frame;
    const dataset = ids?.get(frame) ?? byExposure.get(exposure)!.note!.dataset;
    const path = realpathSync(frame.file);
    frameNotes[exposure] = { dataset, pixelHash, headerHash, path, mapPath, settings, readyMade, bayer, cube };
  }
  await writeRawNotes(butler, run, { headerMap: scan.headerMap?.source ?? notes.headerMap, frames: frameNotes });
  return {
    added: unseen.length - predecessors.size,
    corrected: changed.length + predecessors.size,
    restored: damaged.length,
    known: frames.length - fresh.length,
    leftOut: scan.leftOut,
    departed: departed
      .filter((frame) => !excluded.includes(frame))
      .map(({ exposure, note, name }) => ({ exposure, file: note?.path ?? name })),
  };
}
