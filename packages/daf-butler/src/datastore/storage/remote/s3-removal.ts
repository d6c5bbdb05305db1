import { createHash } from "node:crypto";
import { StorageError } from "../../errors.ts";
import type { S3Object } from "./s3-upload.ts";

const LARGEST_BATCH = 1000;

interface Wish {
  readonly object: S3Object;
  resolve(): void;
  reject(error: unknown): void;
}

/** Removes objects of one bucket. Those that are asked for together, or while a request is out, share one. */
export class Remover {
  readonly #wishes: Wish[] = [];
  #isWorking = false;

  remove(object: S3Object): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#wishes.push({ object, resolve, reject });
      if (!this.#isWorking) setTimeout(() => this.#work());
      this.#isWorking = true;
    });
  }

  async #work(): Promise<void> {
    while (this.#wishes.length > 0) {
      const batch = this.#wishes.splice(0, LARGEST_BATCH);
      await send(batch).catch((error) => {
        for (const { reject } of batch) reject(error);
      });
    }
    this.#isWorking = false;
  }
}

async function send(batch: readonly Wish[]): Promise<void> {
  const { sdk, client, server, at, location } = batch[0]!.object;
  const refused = await server.request(`remove ${location}`, async () => {
    if (batch.length === 1) return client.send(new sdk.DeleteObjectCommand(at)).then(() => []);
    const Objects = [...new Set(batch.map(({ object }) => object.at.Key))].map((Key) => ({ Key }));
    const command = new sdk.DeleteObjectsCommand({ Bucket: at.Bucket, Delete: { Objects, Quiet: true } });
    // Older services insist on this header, which the SDK no longer sends.
    command.middlewareStack.add(
      (next) => (call) => {
        const request = call.request as { body: string; headers: Record<string, string> };
        request.headers["content-md5"] = createHash("md5").update(request.body).digest("base64");
        return next(call);
      },
      { step: "build" },
    );
    // The answer is 200 even if some keys failed.
    const { Errors = [] } = await client.send(command);
    const passing = Errors.find(({ Code }) => Code === "InternalError" || Code === "SlowDown");
    if (passing) throw Object.assign(new Error(passing.Message), { name: passing.Code });
    return Errors.filter(({ Code }) => Code !== "NoSuchKey");
  });
  const reasons = new Map(refused.map(({ Key, Code }) => [Key, Code]));
  for (const { object, resolve, reject } of batch) {
    if (!reasons.has(object.at.Key)) resolve();
    else reject(new StorageError(`Cannot remove ${object.location}: S3 answers ${reasons.get(object.at.Key)}.`));
  }
}
