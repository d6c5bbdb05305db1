// The SDK's `lib-storage` does not fit here. It cannot send a Content-MD5 with each part, which is the only checksum
// that every service accepts, its parts cannot grow for content of unknown size, and it cannot copy in parts.

import type { CompletedPart } from "@aws-sdk/client-s3";
import { concatenate } from "../support/bytes.ts";
import { mapConcurrently } from "../support/concurrency.ts";
import type { FileContent } from "./byte-source.ts";
import { requireETag } from "./s3-answers.ts";
import { md5Of, type S3Object, statusOf } from "./s3-endpoint.ts";
import { chunksOf } from "./storage.ts";

const PARTS_AT_ONCE = 4;
/** S3 wants parts of at least 5 MiB, and at most 10,000 of them. Growing parts reach 8 TB. */
const partSize = (done: number): number => 2 ** (23 + Math.floor(done / 1000));
const COPIED_PART = 2 ** 30;
/** A random value under this metadata key shows whether an object came from this very upload. */
const UPLOAD_ID_KEY = "skybutler-upload";

/** Cuts content into parts. The last may be short, and is empty only if it is the first too. */
async function* partsOf(content: FileContent): AsyncGenerator<{ bytes: Uint8Array; isLast: boolean }> {
  let held: Uint8Array[] = [];
  let [size, done] = [0, 0];
  for await (const chunk of chunksOf(content)) {
    for (let at = 0; at < chunk.length; ) {
      if (size === partSize(done)) {
        yield { bytes: concatenate(held), isLast: false };
        [held, size, done] = [[], 0, done + 1];
      }
      // Copied at once, since a formatter may fill the same buffer again for its next chunk.
      const piece = new Uint8Array(chunk.subarray(at, at + partSize(done) - size));
      held.push(piece);
      size += piece.length;
      at += piece.length;
    }
  }
  yield { bytes: held.length === 1 ? held[0]! : concatenate(held), isLast: true };
}

/** The object appears when all its parts are there. After a failure they are dropped, or they would be charged for. */
async function multipartUpload(object: S3Object, send: (UploadId: string) => Promise<CompletedPart[]>): Promise<void> {
  const { sdk, client, longTimeoutClient, server, at, location } = object;
  const action = `write ${location}`;
  const Metadata = { [UPLOAD_ID_KEY]: crypto.randomUUID() };
  const { UploadId } = await server.request(action, () =>
    client.send(new sdk.CreateMultipartUploadCommand({ ...at, Metadata })),
  );
  try {
    const complete = { ...at, UploadId, MultipartUpload: { Parts: await send(UploadId!) } };
    await server.request(action, () =>
      longTimeoutClient.send(new sdk.CompleteMultipartUploadCommand(complete)).then(requireETag, async (error) => {
        if (statusOf(error) !== 404 && error.name !== "NoSuchUpload") throw error;
        // If the first answer was lost, some services no longer know an upload that they did complete.
        const found = await client.send(new sdk.HeadObjectCommand(at)).catch((failure) => {
          if (statusOf(failure) !== 404) throw failure;
        });
        if (found?.Metadata?.[UPLOAD_ID_KEY] !== Metadata[UPLOAD_ID_KEY]) throw error;
      }),
    );
  } catch (error) {
    await client.send(new sdk.AbortMultipartUploadCommand({ ...at, UploadId })).catch(() => {});
    throw error;
  }
}

/** Writes an object, and gives its size. Memory holds a few parts at most. */
export async function upload(object: S3Object, content: FileContent): Promise<number> {
  const { sdk, client, server, at, location } = object;
  const action = `write ${location}`;
  const parts = partsOf(content);
  const first: { bytes: Uint8Array; isLast: boolean } = (await parts.next()).value;
  let size = first.bytes.length;
  if (first.isLast) {
    const whole = { ...at, Body: first.bytes, ContentMD5: md5Of(first.bytes) };
    await server.request(action, () => client.send(new sdk.PutObjectCommand(whole)).then(requireETag));
    return size;
  }
  await multipartUpload(object, async (UploadId) => {
    const sent: Promise<CompletedPart>[] = [];
    const start = (Body: Uint8Array): void => {
      const PartNumber = sent.length + 1;
      const input = { ...at, UploadId, PartNumber, Body, ContentMD5: md5Of(Body) };
      const part = server
        .request(action, () => client.send(new sdk.UploadPartCommand(input)).then(requireETag))
        .then((ETag) => ({ ETag, PartNumber }));
      part.catch(() => {});
      sent.push(part);
    };
    try {
      start(first.bytes);
      for await (const { bytes } of parts) {
        await sent.at(-PARTS_AT_ONCE);
        size += bytes.length;
        start(bytes);
      }
      return await Promise.all(sent);
    } finally {
      await Promise.allSettled(sent);
    }
  });
  return size;
}

export const copySource = ({ at }: S3Object): string =>
  encodeURI(`${at.Bucket}/${at.Key}`).replace(/[+?#&;]/g, (sign) => encodeURIComponent(sign));

/** Copies, within the service, an object that is beyond the 5 GB of a single request. */
export function copyInParts(from: S3Object, to: S3Object, size: number): Promise<void> {
  const { sdk, longTimeoutClient, server, at } = to;
  const starts = Array.from({ length: Math.ceil(size / COPIED_PART) }, (_, index) => index * COPIED_PART);
  return multipartUpload(to, (UploadId) =>
    mapConcurrently(starts, PARTS_AT_ONCE, async (start, index) => {
      const CopySourceRange = `bytes=${start}-${Math.min(size, start + COPIED_PART) - 1}`;
      const part = { ...at, UploadId, PartNumber: index + 1, CopySource: copySource(from), CopySourceRange };
      const ETag = await server.request(`copy ${from.location} to ${to.location}`, () =>
        longTimeoutClient
          .send(new sdk.UploadPartCopyCommand(part))
          .then(({ CopyPartResult }) => requireETag(CopyPartResult)),
      );
      return { ETag, PartNumber: index + 1 };
    }),
  );
}
