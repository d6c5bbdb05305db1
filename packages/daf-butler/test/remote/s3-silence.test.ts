import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, vi } from "vitest";
import { storageFor } from "../../src/index.ts";
import { mockS3 } from "./mock-s3.ts";

// The real limit on silence is 30 s, and a socket's timer cannot be faked.
vi.mock(import("../../src/storage/retry.ts"), async (original) => ({
  ...(await original()),
  IDLE_TIMEOUT_MS: 400 as 30_000,
}));

it("waits while the service copies or joins parts in silence, but repeats a silent read", async () => {
  const [service, s3] = [await mockS3(), storageFor("s3://b")];
  await s3.write("s3://b/a", "text");
  service.fault = async ({ operation }) => {
    if (operation === "GET" && service.count("GET") === 1) await new Promise(() => {});
    if (operation === "COPY" || operation === "COMPLETE") await sleep(1000);
    return undefined;
  };
  const large = new Uint8Array(2 ** 23 + 1);
  const work = [s3.size("s3://b/a"), s3.write("s3://b/large", large), s3.copy("s3://b/a", "s3://b/copy")];
  expect(await Promise.all(work)).toEqual([4, large.length, undefined]);
  expect([service.count("COPY"), service.count("COMPLETE")]).toEqual([1, 1]);
});
