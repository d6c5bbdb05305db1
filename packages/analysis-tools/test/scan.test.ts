import { createHash } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { FitsHeader, parseHeaderMap, writeFitsImage } from "../src/index.ts";
import { scanFrames } from "../src/reduction/index.ts";

const DATE = "2024-03-01T22:10:05";

function frame(width: number, planes: number, seed: number, seconds = 30) {
  const pixels = new Float32Array(width * width * planes);
  for (let at = 0; at < pixels.length; at++) pixels[at] = (at * seed) % 60_000;
  const header = new FitsHeader().with({ IMAGETYP: "Light", OBJECT: "M1", EXPTIME: seconds, "DATE-OBS": DATE });
  // The stored form of an id, worked out with other means than the product's.
  const state = new Array<bigint>(16).fill(1n);
  for (const [at, word] of new Uint32Array(pixels.buffer).entries()) {
    const lane = (at % width) % 16;
    const sum = BigInt.asUintN(32, state[lane]! + BigInt(word) * 2246822519n);
    state[lane] = BigInt.asIntN(32, ((sum << 13n) | (sum >> 19n)) * 2654435761n);
  }
  const text = [width, width, planes, Date.parse(`${DATE}Z`), seconds, ...state].join(" ");
  return {
    bytes: writeFitsImage({ header, width, height: width, planes, pixels }, { type: "uint16" }),
    exposure: createHash("sha1").update(text).digest().readUIntBE(0, 6),
  };
}

it("gives a frame the same id wherever it stands in the list", async () => {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-scan-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  // Some take several strips, and their rows may end within a round of the hash.
  const frames = [frame(400, 3, 1), frame(60, 3, 2), frame(531, 1, 3, 5), frame(60, 1, 4), frame(60, 1, 4, 300)];
  frames.push(frame(61, 1, 6), frame(16, 1, 7));
  const broken = frames[1]!.bytes.subarray(0, 5000);
  const files = [...frames.map(({ bytes }) => bytes), frames[2]!.bytes, broken, frames[3]!.bytes, frames[1]!.bytes];
  for (const [n, bytes] of files.entries()) writeFileSync(join(folder, `${String.fromCharCode(97 + n)}.fits`), bytes);

  const scan = await scanFrames([folder]);
  expect(scan.frames.map(({ exposure }) => exposure)).toEqual(frames.map(({ exposure }) => exposure));
  expect(scan.leftOut.map(({ file, cause }) => `${basename(file)} ${cause}`)).toEqual([
    expect.stringMatching(/^h.fits .*duplicate of .*c.fits/),
    expect.stringMatching(/^i.fits .*truncated/),
    expect.stringMatching(/^j.fits .*duplicate of .*d.fits/),
    expect.stringMatching(/^k.fits .*duplicate of .*b.fits/),
  ]);
});

it("tells apart frames that differ in one pixel, or in the order of two", async () => {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-scan-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const header = new FitsHeader().with({ IMAGETYP: "Light", OBJECT: "M1", EXPTIME: 1 });
  const [width, height] = [19, 16];
  for (let at = 0; at < width * height; at++) {
    const pixels = new Float32Array(width * height).fill(1000).fill(1001, at, at + 1);
    writeFileSync(join(folder, `${at}.fits`), writeFitsImage({ header, width, height, planes: 1, pixels }));
  }
  const scan = await scanFrames([folder]);
  expect([scan.frames.length, scan.leftOut]).toEqual([width * height, []]);
});

it("warns of a header map's keyword that no frame has", async () => {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-scan-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "a.fits"), frame(60, 1, 1).bytes);
  const headerMap = parseHeaderMap("target: OBJCT\nexposure: [SECS, EXPTIME]\nfilter: {keyword: WHEEL, value: V}");
  const warnings: string[] = [];
  await scanFrames([folder], { headerMap, onWarning: (message) => warnings.push(message) });
  expect(warnings).toEqual(['The header map takes the target from OBJCT, which no frame has. Did you mean "OBJECT"?']);
});
