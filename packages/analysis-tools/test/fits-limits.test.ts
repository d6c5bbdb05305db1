// Files made to exhaust memory or time, read by the built package in a process that has little of either.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, it, onTestFinished } from "vitest";
import { hdu, heapTable, linesOf, PRIMARY, table, tiled } from "./fits-files.ts";

const repeated = <T>(count: number, item: T): T[] => Array(count).fill(item);
const EXTENSION = hdu(linesOf({ XTENSION: "IMAGE", BITPIX: 8, NAXIS: 0 }));
const ZEROS = gzipSync(Buffer.alloc(2 ** 24));
const HUGE = hdu(linesOf({ SIMPLE: true, BITPIX: 8, NAXIS: 2, NAXIS1: 30_000, NAXIS2: 30_000 }));
const NO_WIDTH = Object.fromEntries(repeated(999, 0).map((_, n) => [`TFORM${n + 1}`, "0J"]));
const SIP = linesOf({ CTYPE1: "RA---TAN", CTYPE2: "DEC--TAN", CDELT1: 0.1, A_ORDER: 1e12 });
const header = (lines: string[], line: string, count: number) =>
  Buffer.from([...lines.map((text) => text.padEnd(80)), line.padEnd(80).repeat(count), "END".padEnd(2880)].join(""));

/** Each file, how it is read, and what comes of it. */
const CASES: [Buffer, "image" | "table" | "list" | "wcs", RegExp][] = [
  [header(PRIMARY, "HISTORY more", 100_000), "image", /no END within the limit of 100000 cards/],
  [header([...PRIMARY, "LONG    = 'a&'"], `CONTINUE  '${"a".repeat(50)}&' / and on`, 99_000), "list", /^read$/],
  [Buffer.concat([hdu(PRIMARY), ...repeated(10_000, EXTENSION)]), "list", /limit of 10000 HDUs/],
  [
    Buffer.concat([hdu([...PRIMARY, ...repeated(5000, "HISTORY a")]), ...repeated(300, EXTENSION)]),
    "list",
    /1000000 cards in all/,
  ],
  [HUGE, "image", /30000 x 30000 exceeds the limit/],
  [
    Buffer.concat([gzipSync(HUGE), ...repeated(12, ZEROS)]),
    "image",
    /unpacks to more than the limit of 128 MiB .* gunzip/,
  ],
  [
    tiled("RICE_1", 20_000, 20_000, [Buffer.alloc(9)], { ZTILE2: 20_000 }),
    "image",
    /tiles unpack to more than .* funpack/,
  ],
  [tiled("GZIP_1", 100_000, 300, repeated(300, Buffer.concat(repeated(90, ZEROS)))), "image", /tiles is damaged/],
  [tiled("RICE_1", 1, 20_000, repeated(20_000, Buffer.alloc(2 ** 20, 1))), "image", /tiles has the wrong size/],
  [heapTable({}, repeated(20_000, Buffer.alloc(2 ** 17))), "table", /table would take more than the limit/],
  [table({ TFIELDS: 999, ...NO_WIDTH }, repeated(200_000, Buffer.alloc(1))), "table", /table would take more/],
  [table({ TFIELDS: 1, TFORM1: "B", TDIM1: "(0,4000000000)" }, [Buffer.alloc(1)]), "table", /table would take more/],
  [table({ TFIELDS: 1000 }, [Buffer.alloc(1)]), "table", /FITS allows 999/],
  [hdu([...PRIMARY, ...SIP]), "wcs", /A_ORDER is 1000000000000, and the limit is 20/],
];

const READER = `
import { listFitsHdus, readFitsImage, readFitsTable, Wcs } from "@skybutler/analysis-tools";
import { isButlerError, openSource } from "@skybutler/daf-butler";
const wcs = async (source) => new Wcs((await listFitsHdus(source))[0].header);
const readers = { image: readFitsImage, table: readFitsTable, list: listFitsHdus, wcs };
for (const file of process.argv.slice(1)) {
  const reading = readers[file.split(".").at(-1)](await openSource(file));
  console.log(await reading.then(() => "read", (error) => (isButlerError(error) ? error.message : "foreign: " + error.name)));
}
console.log(process.resourceUsage().maxRSS);`;

it.skipIf(process.platform === "win32")("refuses what is past a limit, within 600 MB and 20 s of CPU time", () => {
  const folder = mkdtempSync(join(tmpdir(), "fits-limits-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = CASES.map(([bytes, kind], n) => {
    const file = join(folder, `${n}.${kind}`);
    writeFileSync(file, bytes);
    // A sparse file, which takes no disk.
    if (bytes === HUGE) truncateSync(file, 2880 + 30_000 ** 2);
    return file;
  });
  // No cap on memory: an empty Node 24 reserves 512 MiB that it never touches, and a cap would count that.
  const capped = ["-c", 'ulimit -t 20; exec "$@"', "sh", process.execPath];
  const output = execFileSync("sh", [...capped, "--input-type=module", "-e", READER, ...files], {
    cwd: import.meta.dirname,
  });
  const lines = String(output).trim().split("\n");
  expect(Number(lines.pop())).toBeLessThan(600_000);
  expect(lines).toEqual(CASES.map(([, , outcome]) => expect.stringMatching(outcome)));
});
