import type { Readable } from "node:stream";
import { InvalidArgumentError } from "../../../errors.ts";
import type { ByteSource } from "../../../storage-classes/formatter.ts";
import { StorageError } from "../../errors.ts";
import { endpointSetting } from "../locations.ts";
import { chunksOfSource, type Storage } from "../storage.ts";
import { EMPTY, openRanged, type Piece, parseRange, rangeHeader } from "./ranged-source.ts";
import { connect, type Endpoint, loadSdk, statusOf } from "./s3-endpoint.ts";
import { Remover } from "./s3-removal.ts";
import { copyInParts, copySource, type S3Object, upload } from "./s3-upload.ts";

const LOCATION = /^s3:\/\/(?:([^/@:]+)@)?([^/@]+)(?:\/(.*))?$/is;
const LARGEST_COPY = 5e9;

const isAbsent = (error: unknown): boolean => statusOf(error) === 404 && (error as Error).name !== "NoSuchBucket";

function sizeOf({ sdk, client, server, at, location }: S3Object): Promise<number | undefined> {
  return server.request(`look at ${location}`, () =>
    client.send(new sdk.HeadObjectCommand(at)).then(
      ({ ContentLength }) => ContentLength,
      (error) => (isAbsent(error) ? undefined : Promise.reject(error)),
    ),
  );
}

function open({ sdk, client, server, at, location, name }: S3Object): Promise<ByteSource | undefined> {
  const get = async (offset: number, length: number): Promise<Piece | undefined> => {
    try {
      const answer = await client.send(new sdk.GetObjectCommand({ ...at, Range: rangeHeader(offset, length) }));
      const range = parseRange(answer.ContentRange);
      if (range?.size === 0) {
        // Some services promise one byte of an empty object, and never send it.
        (answer.Body as Readable).destroy();
        return EMPTY;
      }
      const bytes = await answer.Body!.transformToByteArray();
      return { bytes, start: 0, size: bytes.length, ...range, version: answer.ETag };
    } catch (error) {
      // An empty object has no range at all.
      if (statusOf(error) === 416) return EMPTY;
      if (isAbsent(error)) return undefined;
      throw error;
    }
  };
  return openRanged({ uri: location, server: name }, (offset, length) =>
    server.request(`read ${location}`, () => get(offset, length)),
  );
}

async function openExisting(object: S3Object): Promise<ByteSource> {
  const source = await open(object);
  if (!source) throw new StorageError(`There is no file at ${object.location}.`);
  return source;
}

async function copy(from: S3Object, to: S3Object): Promise<void> {
  const { sdk, client, server, at } = to;
  const throughHere = async (): Promise<void> => void (await upload(to, chunksOfSource(await openExisting(from))));
  if (from.client !== client) return throughHere();
  try {
    await server.request(`copy ${from.location} to ${to.location}`, () =>
      client.send(new sdk.CopyObjectCommand({ ...at, CopySource: copySource(from) })),
    );
  } catch (error) {
    const cause = (error as Error).cause ?? {};
    // Services differ in how they unescape the name of a source.
    if (isAbsent(cause)) return throughHere();
    // Asking for the size first would cost every small copy a request.
    const size = statusOf(cause) === 400 ? await sizeOf(from) : undefined;
    if (size === undefined || size <= LARGEST_COPY) throw error;
    await copyInParts(from, to, size);
  }
}

async function* list({ sdk, client, server, at, location }: S3Object): AsyncGenerator<string> {
  const Prefix = at.Key === "" ? "" : `${at.Key}/`;
  let ContinuationToken: string | undefined;
  do {
    const page = await server.request(`list ${location}`, () =>
      client.send(new sdk.ListObjectsV2Command({ Bucket: at.Bucket, Prefix, ContinuationToken, EncodingType: "url" })),
    );
    for (const { Key } of page.Contents ?? []) {
      // XML cannot spell every key, so we ask for escapes. A service says whether it has made them.
      const key = page.EncodingType === "url" ? decodeURIComponent(Key!.replaceAll("+", " ")) : Key!;
      // Python Butler marks folders with empty objects whose keys end in a slash.
      if (!key.endsWith("/")) yield `${location}/${key.slice(Prefix.length)}`;
    }
    ContinuationToken = page.IsTruncated ? page.NextContinuationToken : undefined;
  } while (ContinuationToken !== undefined);
}

/** Objects at `s3://bucket/key`, or `s3://profile@bucket/key`. */
export async function s3Storage(): Promise<Required<Storage>> {
  const sdk = await loadSdk();
  const endpoints = new Map<string, Endpoint & { removers: Map<string, Remover> }>();

  function find(location: string): S3Object & { removers: Map<string, Remover> } {
    const [, profile, Bucket, Key = ""] = LOCATION.exec(location) ?? [];
    if (Bucket === undefined) {
      throw new InvalidArgumentError(`"${location.replace(/\/\/.*@/, "//")}" is not of the form s3://bucket/key.`);
    }
    const identity = `${profile} ${endpointSetting(profile)[1]}`;
    const endpoint = endpoints.get(identity) ?? { ...connect(sdk, profile), removers: new Map() };
    endpoints.set(identity, endpoint);
    return { ...endpoint, sdk, location, at: { Bucket, Key } };
  }

  function findFile(location: string): ReturnType<typeof find> {
    const object = find(location);
    // Without a key, a request would be one about the bucket.
    if (object.at.Key === "") throw new InvalidArgumentError(`${location} is a bucket, not a file in one.`);
    return object;
  }

  async function remove(location: string): Promise<void> {
    const object = findFile(location);
    const remover = object.removers.get(object.at.Bucket) ?? new Remover();
    object.removers.set(object.at.Bucket, remover);
    return remover.remove(object);
  }

  return {
    size: async (location) => sizeOf(findFile(location)),
    open: async (location) => open(findFile(location)),
    read: async (location, offset, length) => (await openExisting(findFile(location))).read(offset, length),
    write: async (location, content) => upload(findFile(location), content),
    copy: async (from, to) => copy(findFile(from), findFile(to)),
    async rename(from, to): Promise<void> {
      if (from === to) return;
      await copy(findFile(from), findFile(to));
      await remove(from);
    },
    remove,
    list: (folder) => list(find(folder.replace(/\/+$/, ""))),
  };
}
