import type { IngestZipOptions } from "../../api/transfer-options.ts";
import { checksumOf, recordedChecksum } from "../../datastore/checksum.ts";
import { describeRef } from "../../datastore/datastore.ts";
import { checkMode, type FileTransfer } from "../../datastore/transfer-modes.ts";
import { INDEX_NAME, parseZipIndex, type ZipIndex, zipNameFor } from "../../datastore/zip-index.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import { fileInfoFromJson } from "../../model/datasets/datastore-record-json.ts";
import type { ByteSource } from "../../storage/byte-source.ts";
import { CorruptDatasetError } from "../../storage/errors.ts";
import { openZip } from "../../storage/zip/reader.ts";
import { ConflictingDefinitionError } from "../../support/errors.ts";
import { decodeText } from "../../support/text.ts";
import type { DirectButler } from "../repository/direct-butler.ts";
import { adopt, insertCarriedRecords } from "./adopt.ts";
import { type Arrival, receive, transactionUnlessDry } from "./arrivals.ts";
import { locate, pathInPlace, storesFor } from "./ingest.ts";

async function readIndex(butler: DirectButler, archive: ByteSource): Promise<ZipIndex> {
  const zip = await openZip(archive);
  if (zip.sizeOf(INDEX_NAME) === undefined) {
    throw new CorruptDatasetError(
      `${archive.uri} has no ${INDEX_NAME}, so a Butler did not make it. Unpack it and use "butler ingest-files".`,
    );
  }
  const index = parseZipIndex(
    decodeText(await (await zip.member(INDEX_NAME)).read(), archive.uri),
    butler.dimensions,
    archive.uri,
  );
  for (const { name, info } of index.members) {
    const size = zip.sizeOf(name);
    if (size === undefined || (info.file_size >= 0 && size !== Number(info.file_size))) {
      throw new CorruptDatasetError(`${archive.uri} lists "${name}", which is missing from it or has another size.`);
    }
  }
  if (!butler.datastore.fileStores.some(({ settings }) => settings.checksum)) return index;
  const members = [];
  for (const member of index.members) {
    const checksum = await checksumOf(await zip.member(member.name));
    if ((recordedChecksum({ checksum: member.info.checksum ?? null }) ?? checksum) !== checksum)
      throw new CorruptDatasetError(`"${member.name}" in ${archive.uri} is damaged. Copy or make the archive again.`);
    members.push({ ...member, info: { ...member.info, checksum } });
  }
  return { ...index, members };
}

/** Takes in an archive as one file. Its datasets are read from it in place. */
export async function ingestZip(butler: DirectButler, path: string, options: IngestZipOptions): Promise<DatasetRef[]> {
  const { transfer = "auto", dryRun = false } = options;
  checkMode(transfer, [], "ingest");
  const archive = await locate(butler, path, transfer);
  const index = await readIndex(butler, archive);
  return transactionUnlessDry(butler.registry, dryRun, async () => {
    const known = await butler.datastore.known(index.refs);
    const fresh = index.refs.filter(({ id }) => !known.has(id));
    if (known.size > 0 && !options.skipExisting) {
      const example = describeRef(index.refs.find(({ id }) => known.has(id))!);
      throw new ConflictingDefinitionError(
        `${known.size} of the archive's datasets are stored already, such as ${example}. Nothing was ingested.`,
      );
    }
    if (fresh.length === 0) return [];
    const expanded = fresh.map(({ dataId }) => dataId).filter(({ hasRecords }) => hasRecords);
    if (options.transferDimensions) await insertCarriedRecords(butler.registry, expanded);
    const refs = await adopt(butler, fresh, options.registerDatasetTypes ?? true);
    const name = zipNameFor(index.members.map((member) => member.name));
    for (const store of storesFor(butler, refs, archive.uri, transfer)) {
      const inPlace = pathInPlace(store, archive.uri, transfer);
      const { name: datastore, table } = store.settings;
      const arrival: Arrival = {
        source: archive,
        from: archive.uri,
        stays: inPlace !== undefined,
        isSummed: false,
        path: inPlace ?? `zips/${name.slice(0, 4)}/${name}`,
        datasetId: refs[0]!.id,
        records: (final) =>
          index.members.flatMap((member) => {
            const info = { ...member.info, path: `${final}#zip-path=${member.name}` };
            return member.ids
              .filter((id) => !known.has(id))
              .map((datasetId) => fileInfoFromJson(info, { datasetId, datastore, table }));
          }),
      };
      if (!dryRun) await receive(butler.datastore, store, [arrival], transfer as FileTransfer);
    }
    return refs;
  });
}
