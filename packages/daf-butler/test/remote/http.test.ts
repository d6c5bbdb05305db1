import { randomBytes } from "node:crypto";
import { chownSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterEach, describe, expect, it, vi } from "vitest";
import { openSource } from "../../src/index.ts";
import { scratch } from "../butler/fixture.ts";
import { rangeOf, send, serve } from "./mock-s3.ts";

afterEach(() => void vi.unstubAllEnvs());

const read = async (url: string) => Buffer.from(await (await openSource(url)).read());

it("reads a .gz file as it is from a server that labels it as compressed for the journey", async () => {
  const packed = gzipSync("text ".repeat(99));
  const url = await serve(({ headers }, response) => {
    const answer = headers.authorization ? rangeOf(packed, headers) : { status: 401 };
    send(response, { ...answer, headers: { ...answer.headers, "content-encoding": "gzip" } });
  });
  expect(await read(`${url.replace("//", "//made:up@")}/a.fits.gz`)).toEqual(packed);
});

it.each([202, 204])("does not take an answer of %i for the file", async (status) => {
  const url = await serve((_, response) => send(response, { status }));
  await expect(openSource(`${url}/a`)).rejects.toThrow(`the server answers ${status}`);
});

describe("the cache", () => {
  async function cachedFile(etag = '"9e107d9d372bb6826bd81d3542a419d6"') {
    const [folder, content] = [join(scratch(), "blocks"), randomBytes(100_000)];
    vi.stubEnv("SKYBUTLER_CACHE_MB", "10").stubEnv("SKYBUTLER_CACHE_DIR", folder);
    let requests = 0;
    const url = await serve(({ headers }, response) => {
      requests++;
      send(response, rangeOf(content, headers, etag));
    });
    /** Checks the bytes, and gives whether they came from the cache: one request only opens the file. */
    const isHit = async () => {
      requests = 0;
      expect((await read(`${url}/a`)).equals(content)).toBe(true);
      return requests === 1;
    };
    expect(await isHit()).toBe(false);
    return { folder, content, isHit, block: () => join(folder, readdirSync(folder)[0]!) };
  }

  it("serves a second read, and only its owner can read it", async () => {
    const { folder, isHit, block } = await cachedFile();
    expect(await isHit()).toBe(true);
    expect([statSync(folder).mode & 0o077, statSync(block()).mode & 0o077]).toEqual([0, 0]);
  });

  it("does not serve a block that a power cut has emptied", async () => {
    const { isHit, block } = await cachedFile();
    writeFileSync(block(), Buffer.alloc(statSync(block()).size));
    expect(await isHit()).toBe(false);
  });

  it.runIf(process.geteuid?.() === 0)("does not serve a block that belongs to another account", async () => {
    const { isHit, block } = await cachedFile();
    chownSync(block(), 12345, 12345);
    expect(await isHit()).toBe(false);
  });

  // 186a0 is the file's size.
  it.each(['"5f3c1a2b-186a0"', '"186a0-5ad1e0c2b3f40"'])("does not trust the date and size in %s", async (etag) => {
    const { content, isHit } = await cachedFile(etag);
    content.fill(0, 50_000);
    expect(await isHit()).toBe(false);
  });

  it("does not serve a file that begins otherwise, whatever its ETag", async () => {
    const { content, isHit } = await cachedFile();
    content.reverse();
    expect(await isHit()).toBe(false);
  });
});
