import type { Readable } from "node:stream";
import { InvalidArgumentError } from "../support/errors.ts";
import type { ByteSource } from "./byte-source.ts";
import { StorageError } from "./errors.ts";
import { canonicalLocation, isSameLocation } from "./locations.ts";
import { EMPTY, openRanged, parseRange, type RangeResponse, rangeHeader } from "./ranged-source.ts";
import { NonS3Response, requireETag } from "./s3-answers.ts";
import { isAbsent, objectFinder, type S3Object, statusOf } from "./s3-endpoint.ts";
import { list } from "./s3-listing.ts";
import { BatchRemover } from "./s3-removal.ts";
import { copyInParts, copySource, upload } from "./s3-upload.ts";
import { chunksOfSource, type Storage } from "./storage.ts";

const LARGEST_COPY = 5e9;

/** The size of an object that is known to exist. */
async function storedSize({ sdk, client, at }: S3Object): Promise<number> {
  const { ContentLength } = await client.send(new sdk.HeadObjectCommand(at));
  if (ContentLength === undefined) throw new NonS3Response("no size");
  return ContentLength;
}

/** Asks for one byte. The 404 of a HEAD request has no body, and so cannot say that it is the file that is missing. */
function sizeOf(object: S3Object): Promise<number | undefined> {
  const { sdk, client, server, at, location } = object;
  return server.request(`look at ${location}`, async () => {
    try {
      const answer = await client.send(new sdk.GetObjectCommand({ ...at, Range: rangeHeader(0, 1) }));
      const size = answer.ContentRange ? parseRange(answer.ContentRange)?.size : answer.ContentLength;
      // Reading the byte keeps the connection for the next request. A service may also send everything, or nothing.
      if (answer.ContentLength === 1 && size !== 0) await answer.Body!.transformToByteArray();
      else (answer.Body as Readable).destroy();
      return size ?? (await storedSize(object));
    } catch (error) {
      if (isAbsent(error)) return undefined;
      // An empty object has no range at all.
      if (statusOf(error) === 416) return 0;
      // An object in an archive tier has a size, though it cannot be read.
      if ((error as Error).name === "InvalidObjectState") return storedSize(object);
      throw error;
    }
  });
}

function open({ sdk, client, server, at, location, name }: S3Object): Promise<ByteSource | undefined> {
  const get = async (offset: number, length: number): Promise<RangeResponse | undefined> => {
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
  const { sdk, client, longTimeoutClient, server, at } = to;
  const downloadAndUpload = async (): Promise<void> =>
    void (await upload(to, chunksOfSource(await openExisting(from))));
  if (from.client !== client) return downloadAndUpload();
  try {
    await server.request(`copy ${from.location} to ${to.location}`, () =>
      longTimeoutClient
        .send(new sdk.CopyObjectCommand({ ...at, CopySource: copySource(from) }))
        .then(({ CopyObjectResult }) => requireETag(CopyObjectResult)),
    );
  } catch (error) {
    const cause = (error as Error).cause ?? {};
    // Services differ in how they unescape the name of a source. Some cannot copy, or not before a gateway times out.
    if (isAbsent(cause) || statusOf(cause) === 501 || statusOf(cause) === 504) return downloadAndUpload();
    // Asking for the size first would cost every small copy a request.
    const size =
      statusOf(cause) === 400 ? await server.request(`look at ${from.location}`, () => storedSize(from)) : undefined;
    if (size === undefined || size <= LARGEST_COPY) throw error;
    await copyInParts(from, to, size);
  }
}

/** Objects at `s3://bucket/key`, or `s3://profile@bucket/key`. */
export async function s3Storage(): Promise<Required<Storage>> {
  const find = await objectFinder();
  /** By service, and then by bucket. */
  const removers = new Map<object, Map<string, BatchRemover>>();

  function findFile(location: string): S3Object {
    const object = find(location);
    // Without a key, a request would be one about the bucket.
    if (object.at.Key === "") throw new InvalidArgumentError(`${location} is a bucket, not a file in one.`);
    return object;
  }

  async function remove(location: string): Promise<void> {
    const object = findFile(location);
    const byBucket = removers.get(object.client) ?? new Map<string, BatchRemover>();
    const remover = byBucket.get(object.at.Bucket) ?? new BatchRemover();
    removers.set(object.client, byBucket.set(object.at.Bucket, remover));
    return remover.remove(object);
  }

  return {
    size: async (location) => sizeOf(findFile(location)),
    open: async (location) => open(findFile(location)),
    read: async (location, offset, length) => (await openExisting(findFile(location))).read(offset, length),
    write: async (location, content) => upload(findFile(location), content),
    copy: async (from, to) => copy(findFile(from), findFile(to)),
    async rename(from, to): Promise<void> {
      if (isSameLocation(from, to)) return;
      if (canonicalLocation(from) === canonicalLocation(to)) {
        throw new StorageError(`Cannot move ${from} to ${to}, since they may be the same object. Copy it instead.`);
      }
      await copy(findFile(from), findFile(to));
      await remove(from);
    },
    remove,
    list: (folder) => list(find(folder.replace(/\/+$/, ""))),
  };
}
