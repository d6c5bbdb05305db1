import { StorageError } from "./errors.ts";
import type { S3Object } from "./s3-endpoint.ts";

/** Where a page begins: at a token, or after a key on a service that gives no tokens. */
interface Position {
  readonly token?: string | undefined;
  readonly marker?: string | undefined;
}

interface Page {
  readonly keys: readonly string[];
  /** Absent on the last page. */
  readonly next: Position | undefined;
}

async function readPage({ sdk, client, at }: S3Object, Prefix: string, { token, marker }: Position): Promise<Page> {
  // XML cannot hold every character, so we ask for URL-encoded keys. The answer says whether they are.
  const input = { Bucket: at.Bucket, Prefix, EncodingType: "url" as const };
  const command = new sdk.ListObjectsV2Command({ ...input, ContinuationToken: token, StartAfter: marker });
  // A service that knows only the first version of listing ignores both of those, and reads this parameter.
  command.middlewareStack.add(
    (next) => (call) => {
      if (marker !== undefined) (call.request as { query: Record<string, string> }).query.marker = marker;
      return next(call);
    },
    { step: "build" },
  );
  const page = await client.send(command);
  const keys = (page.Contents ?? []).map(({ Key }) =>
    page.EncodingType === "url" ? decodeURIComponent(Key!.replaceAll("+", " ")) : Key!,
  );
  const nextToken = page.NextContinuationToken;
  if (!(page.IsTruncated ?? nextToken)) return { keys, next: undefined };
  return { keys, next: nextToken ? { token: nextToken } : { marker: keys.at(-1) } };
}

/** Every file under a folder. A listing that cannot be completed is an error, since callers act on what is absent. */
export async function* list(folder: S3Object): AsyncGenerator<string> {
  const { server, at, location } = folder;
  const prefix = at.Key === "" ? "" : `${at.Key}/`;
  const visited = new Set<string>();
  for (let position: Position | undefined = {}; position; ) {
    const start: Position = position;
    visited.add(JSON.stringify(start));
    const { keys, next }: Page = await server.request(`list ${location}`, () => readPage(folder, prefix, start));
    if (next && visited.has(JSON.stringify(next))) {
      throw new StorageError(
        `Cannot list ${location}: ${folder.name} cuts the listing short, and gives no way to continue it. Check the service, and any proxy before it.`,
      );
    }
    for (const key of keys) {
      // Python Butler marks folders with empty objects whose keys end in a slash.
      if (key.startsWith(prefix) && !key.endsWith("/")) yield `${location}/${key.slice(prefix.length)}`;
    }
    position = next;
  }
}
