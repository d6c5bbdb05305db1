import type { Failure, Reply, Request } from "./protocol.ts";
import type { Calls } from "./worker/main.ts";

export class CallError extends Error {
  readonly offset: number | undefined;

  constructor({ message, offset }: Failure) {
    super(message);
    this.offset = offset;
  }
}

const waiting = new Map<number, (reply: Reply) => void>();
let worker: Worker | undefined;
let requests = 0;

/** Ends the worker, which is the only way to end a query. The next call starts another. */
export function stopWorker(message: string): void {
  worker?.terminate();
  worker = undefined;
  for (const [id, settle] of waiting) settle({ id, failure: { message } });
}

function startWorker(): Worker {
  const { worker: script, repository } = document.body.dataset;
  const started = new Worker(script!, { type: "module", name: new URL(repository!, location.href).href });
  started.addEventListener("message", ({ data }: MessageEvent<Reply>) => waiting.get(data.id)?.(data));
  started.addEventListener("error", ({ message }) =>
    stopWorker(`The page's worker failed: ${message ?? "it did not load"}. Reload the page.`),
  );
  return started;
}

/** Calls a function of the worker. */
export function ask<Name extends keyof Calls>(
  name: Name,
  ...values: Parameters<Calls[Name]>
): Promise<Awaited<ReturnType<Calls[Name]>>> {
  return new Promise((resolve, reject) => {
    const id = requests++;
    waiting.set(id, ({ value, failure }) => {
      waiting.delete(id);
      if (failure) reject(new CallError(failure));
      else resolve(value as Awaited<ReturnType<Calls[Name]>>);
    });
    worker ??= startWorker();
    worker.postMessage({ id, name, values } satisfies Request);
  });
}
