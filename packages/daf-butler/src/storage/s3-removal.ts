import { StorageError } from "./errors.ts";
import { IncompleteResponse } from "./s3-answers.ts";
import { diagnose, isAbsent, md5Of, type S3Object, TRANSIENT_CODES } from "./s3-endpoint.ts";

const LARGEST_BATCH = 1000;
/** Keys that must be removed singly. XML cannot hold every character, and a server may trim blanks from a key. */
const UNFIT_FOR_XML = /[\p{Cc}\p{Noncharacter_Code_Point}]|^\s|\s$/u;

interface PendingRemoval {
  readonly object: S3Object;
  resolve(): void;
  reject(error: unknown): void;
}

/** Removes objects of one bucket. Removals that are asked for together, or during a request, go in one batch. */
export class BatchRemover {
  readonly #pending: PendingRemoval[] = [];
  #isWorking = false;
  #supportsBatches = true;

  remove(object: S3Object): Promise<void> {
    if (!this.#supportsBatches || UNFIT_FOR_XML.test(object.at.Key)) return removeOne(object);
    return new Promise((resolve, reject) => {
      this.#pending.push({ object, resolve, reject });
      if (!this.#isWorking) setTimeout(() => this.#work());
      this.#isWorking = true;
    });
  }

  async #work(): Promise<void> {
    while (this.#pending.length > 0) {
      const batch = this.#pending.splice(0, LARGEST_BATCH);
      try {
        if (batch.length > 1 && this.#supportsBatches) await removeBatch(batch);
        else await removeEach(batch);
      } catch (error) {
        // Not every service has this operation, and each refuses it in a way of its own.
        if (diagnose((error as Error).cause ?? error).kind === "final") {
          this.#supportsBatches = false;
          await removeEach(batch);
        } else for (const { reject } of batch) reject(error);
      }
    }
    this.#isWorking = false;
  }
}

function removeOne({ sdk, client, server, at, location }: S3Object): Promise<void> {
  return server.request(`remove ${location}`, () =>
    client.send(new sdk.DeleteObjectCommand(at)).then(
      () => {},
      // For an object that is not there, Amazon answers 204 and some other services answer `NoSuchKey`.
      (error) => (isAbsent(error) ? undefined : Promise.reject(error)),
    ),
  );
}

async function removeEach(batch: readonly PendingRemoval[]): Promise<void> {
  await Promise.all(batch.map(({ object, resolve, reject }) => removeOne(object).then(resolve, reject)));
}

async function removeBatch(batch: readonly PendingRemoval[]): Promise<void> {
  const { sdk, client, server, at, location } = batch[0]!.object;
  const keys = new Set(batch.map(({ object }) => object.at.Key));
  const refused = await server.request(`remove ${location}`, async () => {
    const Objects = [...keys].map((Key) => ({ Key }));
    const command = new sdk.DeleteObjectsCommand({ Bucket: at.Bucket, Delete: { Objects, Quiet: true } });
    // Older services insist on Content-MD5, which the SDK no longer sends, and refuse the checksum that it does send.
    command.middlewareStack.add(
      (next) => (call) => {
        const request = call.request as { body: string; headers: Record<string, string> };
        request.headers["content-md5"] = md5Of(request.body);
        for (const name of Object.keys(request.headers)) {
          if (/^x-amz-(sdk-)?checksum-/i.test(name)) delete request.headers[name];
        }
        return next(call);
      },
      { step: "build", priority: "low" },
    );
    // The answer is 200 even if some keys failed.
    const answer = await client.send(command).catch((error) => {
      if (!(error instanceof IncompleteResponse)) throw error;
    });
    if (!answer) return undefined;
    const { Errors = [] } = answer;
    const transient = Errors.find(({ Code }) => TRANSIENT_CODES.includes(Code!));
    if (transient) throw Object.assign(new Error(transient.Message), { name: transient.Code });
    return Errors.filter(({ Code }) => Code !== "NoSuchKey");
  });
  // If the answer does not show which objects were not removed, each is removed by a request of its own.
  if (!refused?.every(({ Key }) => keys.has(Key!))) return removeEach(batch);
  const reasons = new Map(refused.map(({ Key, Code }) => [Key, Code]));
  for (const { object, resolve, reject } of batch) {
    if (!reasons.has(object.at.Key)) resolve();
    else reject(new StorageError(`Cannot remove ${object.location}: S3 answers ${reasons.get(object.at.Key)}.`));
  }
}
