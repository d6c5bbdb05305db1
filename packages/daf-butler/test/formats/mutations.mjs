// Reads seeded mutations of Parquet files, in a process whose heap is capped, and reports what became of them.
// Its words are the seed, the number of mutations of each file, and the files.
import { readFileSync } from "node:fs";
import { isButlerError, readParquet, writeParquet } from "@skybutler/daf-butler";

const [seed, rounds, ...files] = process.argv.slice(2);
let state = Number(seed);
function below(limit) {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * limit);
}

const HUGE_NUMBERS = [
  [0xfe, 0xff, 0xff, 0xff, 0x07],
  [0xfe, 0xff, 0xff, 0x3f],
  [0xff, 0xff, 0xff, 0x7f],
  [0, 0, 0, 0],
  [1],
];

/** Half of the changes fall in the footer, whose length is put right afterwards so that they are not found at once. */
function mutated(original) {
  const footer = original.length - 8 - original.readUInt32LE(original.length - 8);
  const parts = [[...original.subarray(4, footer)], [...original.subarray(footer, -8)]];
  for (let changes = 1 + below(3); changes > 0; changes--) {
    const part = parts[below(2)];
    const [at, huge] = [below(part.length), HUGE_NUMBERS[below(HUGE_NUMBERS.length)]];
    const kind = below(8);
    if (kind < 3) part[at] ^= 1 << below(8);
    else if (kind < 5) part[at] = below(256);
    else if (kind === 5) part.splice(at, huge.length, ...huge);
    else part.splice(at, 1, ...(kind === 6 ? huge : []));
  }
  const bytes = Buffer.from([...original.subarray(0, 4), ...parts[0], ...parts[1], ...original.subarray(-8)]);
  bytes.writeUInt32LE(parts[1].length, bytes.length - 8);
  return bytes;
}

const outcome = { read: 0, refused: 0, faults: [] };
for (const file of files) {
  const original = readFileSync(file);
  for (let round = 0; round < Number(rounds); round++) {
    let table;
    try {
      table = await readParquet(mutated(original));
      // What was read must be sound to its last cell.
      table.toRows();
      if (round % 8 === 0) await writeParquet(table);
      outcome.read++;
    } catch (error) {
      if (isButlerError(error) && !table) outcome.refused++;
      else outcome.faults.push(`${file}, round ${round}: ${error.stack}`);
    }
  }
}
console.log(JSON.stringify({ ...outcome, peakMegabytes: process.resourceUsage().maxRSS / 1024 }));
