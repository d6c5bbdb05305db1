import type { Butler } from "../api/butler.ts";
import { zipMember } from "../datastore/records.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { schemeOf } from "../storage/locations.ts";
import { messageOf, withoutSecrets } from "../support/errors.ts";
import { stringifyJson } from "../support/json.ts";
import { refText } from "./encode-results.ts";
import { Refusal } from "./failures.ts";
import type { RequestContext } from "./listen.ts";
import { idBatches } from "./lookups.ts";
import { fileInfoOf, filesOf, type PublishedFile, reasonToWithhold, versionOf } from "./published-files.ts";
import { parseParameter } from "./requests.ts";
import { sendBytes } from "./send-bytes.ts";
import type { Admission, ProtocolSettings } from "./settings.ts";
import { checkSignature, signedPath } from "./signed-urls.ts";

const FILE_HEADERS = {
  // A dataset that is a web page must not run as one of ours.
  "content-type": "application/octet-stream",
  "content-security-policy": "sandbox; default-src 'none'",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

/** Tells clients where the files of datasets are, and sends those that have no other URL. */
export class FileService {
  constructor(private readonly settings: ProtocolSettings) {}

  /** A dataset, with a signed URL for each of its files. */
  async describe(butler: Butler, ref: DatasetRef, admission: Admission): Promise<string> {
    const infos: object[] = [];
    for (const file of (await filesOf(butler, [ref.id])).get(ref.id) ?? [])
      infos.push({ url: await this.#urlOf(file, admission), auth: "none", datastoreRecords: fileInfoOf(file) });
    const artifact = infos.length > 0 ? { datastore_type: "file", file_info: infos } : null;
    return `{"dataset_ref":${refText(ref, false)},"artifact":${stringifyJson(artifact)}}`;
  }

  /** A transfer may outlast any signature, so its URLs lead back here, take the token, and redirect to a fresh one. */
  async listForTransfer(butler: Butler, ids: readonly string[], admission: Admission): Promise<string> {
    const base = admission.baseUrl();
    const files: Record<string, object[]> = {};
    for await (const batch of idBatches(ids)) {
      for (const [id, own] of await filesOf(butler, batch)) {
        files[id] = own.map((file) => {
          const { component } = file.record;
          const search = component === null ? "" : `?${new URLSearchParams({ component })}`;
          return { url: `${base}/v1/dataset/${id}/download${search}`, auth: "gafaelfawr", file_info: fileInfoOf(file) };
        });
      }
    }
    return stringifyJson({ files });
  }

  async downloadUrl(butler: Butler, id: string, component: string | undefined, admission: Admission): Promise<string> {
    const files = (await filesOf(butler, [id])).get(id);
    if (!files) throw Refusal.of(404, `There is no dataset with the id ${id}, or it has no file.`);
    const file = files.find(({ record }) => record.component === (component ?? null));
    if (file) return this.#urlOf(file, admission);
    const components = files.flatMap(({ record }) => record.component ?? []).join(", ");
    if (component === undefined)
      throw Refusal.userError("unknown", `The dataset has several files. Add ?component= with one of ${components}.`);
    throw Refusal.of(
      404,
      `The dataset has no file for that component. It has ${components || "one file, for the whole"}.`,
    );
  }

  /** Answers a signed URL. The record is read again, so a dataset that has been removed since is not given out. */
  async send(c: RequestContext): Promise<Response> {
    const { settings } = this;
    const place = { repository: settings.repositoryNameOf(c), path: c.req.param("path")! };
    const [address, caller] = checkSignature(place, c.req.query(), settings.signerOf, settings.limits.urlSeconds);
    const id = parseParameter("id", address.datasetId);
    const files = await settings.admitSigned(c, caller).use((butler) => filesOf(butler, [id]));
    const file = files.get(id)?.find(({ path }) => path === address.path);
    if (!file) throw Refusal.of(404, "The dataset has no such file.");
    const reason = reasonToWithhold(file, settings);
    const source = reason === undefined ? await file.store.find(file.record) : undefined;
    if (!source) {
      const location = withoutSecrets(file.store.locationOf(file.record));
      settings.warn(`The file of the dataset ${id}, ${location}, is not given out: ${reason ?? "it is missing"}.`);
      throw Refusal.of(404, "The file is missing or withheld. The server's log says which.");
    }
    const etag = versionOf(file);
    return sendBytes(c, source, { ...FILE_HEADERS, ...(etag && { etag }) }, (error) => settings.warn(messageOf(error)));
  }

  async #urlOf(file: PublishedFile, { caller, repository, baseUrl }: Admission): Promise<string> {
    const { presigner, limits } = this.settings;
    const { store, record, path, fragment } = file;
    const location = store.locationOf(record);
    const isWholeObject = schemeOf(location) === "s3" && zipMember(record.path) === undefined;
    if (presigner && isWholeObject && reasonToWithhold(file, this.settings) === undefined)
      return (await (await presigner())(location, Math.ceil(limits.urlSeconds))) + fragment;
    const address = { repository: repository.name, datasetId: record.datasetId, path };
    return `${baseUrl()}/${signedPath(caller, address, limits.urlSeconds)}${fragment}`;
  }
}
