// Reads inputs that were made to exhaust time, memory or the stack, and prints what became of each.
// limits.test.ts runs this in a process of its own, under caps.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as daf from "@skybutler/daf-butler";
import { openZip } from "@skybutler/daf-butler/internal";
import { Pipeline, ProvenanceQuantumGraphReader, QuantumGraph, TaskConfig } from "@skybutler/pipe-base";
import { applyConfigText } from "@skybutler/pipe-base/internal";
import { ProbeTask } from "@skybutler/pipe-base/testing";

const folder = process.argv[2];
const bytesOf = (name) => readFileSync(join(folder, name));
const lines = (count, line) => Array.from({ length: count }, (_, at) => `${line(at)}\n`).join("");
const config = (text) => applyConfigText(new TaskConfig(ProbeTask), text);
const contract = async (text) =>
  (await Pipeline.fromString(JSON.stringify({ description: "", tasks: {}, contracts: [text] }))).toGraph();

/** Files that each refer to the next, and the first of them. */
function chain(name, count, text, last) {
  for (let at = 0; at < count; at++) writeFileSync(join(folder, `${name}${at}.yaml`), text(`${name}${at + 1}.yaml`));
  writeFileSync(join(folder, `${name}${count}.yaml`), last);
  return join(folder, `${name}0.yaml`);
}
const imports = (name, count, times) =>
  Pipeline.fromUri(
    chain(
      name,
      count,
      (next) => `description: x\nimports:\n${`- ${next}\n`.repeat(times)}`,
      "description: x\ntasks: {}\n",
    ),
  );

const BOMBS = {
  "where: length": () => daf.parseExpression(`a IN (${"1,".repeat(600_000)}1)`),
  "where: brackets": () => daf.parseExpression("(".repeat(100_000)),
  "where: sums within sums": () => daf.parseExpression(`${"(".repeat(90)}a${`${"+1".repeat(90)})`.repeat(90)}`),
  "where: corners": () =>
    daf.regionFromPos(`POLYGON ${lines(50_000, (at) => `${10 + Math.cos(at / 8000)} ${Math.sin(at / 8000)}`)}`),
  "yaml: aliases": () => daf.parseYaml(`a0: &a0 x\n${lines(30, (at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}]`)}`),
  "yaml: merges": () =>
    daf.parseYaml(`a0: &a0 {x: 1}\n${lines(30, (at) => `a${at + 1}: &a${at + 1} {<<: [*a${at}, *a${at}]}`)}`),
  "yaml: aliases of long text": () => daf.parseYaml(`- &a ${"x".repeat(1_000_000)}\n${"- *a\n".repeat(10_000)}`),
  "yaml: depth by aliases": () => daf.parseYaml(`- &a0 x\n${lines(1000, (at) => `- &a${at + 1}\n  - *a${at}`)}`),
  "yaml: brackets": () => daf.parseYaml("[".repeat(1_000_000)),
  "yaml: dashes": () => daf.parseYaml(`${"- ".repeat(1_000_000)}x\n`),
  "yaml: digits": () => daf.parseYaml(`a: 1${":59".repeat(300_000)}\n`),
  "imports: depth": () => imports("deep", 60, 1),
  "imports: number": () => imports("wide", 40, 2),
  "includes: number": () =>
    daf.Butler.open(chain("config", 40, (next) => `includeConfigs: [${next}, ${next}]\n`, "a: 1\n")),
  "config: length": () => config(`config.salt = '${"x".repeat(6_000_000)}'`),
  "config: brackets": () => config(`config.salt = ${"[".repeat(100_000)}`),
  "config: signs": () => config(`config.salt = ${"-".repeat(100_000)}1`),
  "config: sum": () => config(`config.salt = 1${"+1".repeat(10_000)}`),
  "config: quotes": () => config(`config.salt = '${"\\'".repeat(500_000)}`),
  "config: power": () => config("config.salt = ((9 ** 999) ** 999) ** 999"),
  "config: doubling": () =>
    config(`config.inputs['a'] = 'x'\n${"config.inputs['a'] = config.inputs['a'] + config.inputs['a']\n".repeat(60)}`),
  "contract: loops": () => contract(`any(False ${"for x in '0123456789' ".repeat(20)})`),
  "contract: shared lists": () => contract(`str(${"[[x, x] for x in ".repeat(40)}[1]${"]".repeat(40)})`),
  "contract: replace": () => contract(`'x'${`.replace('x', '${"x".repeat(1000)}')`.repeat(9)}`),
  "zip: stated size": async () => (await openZip(daf.sourceOfBytes(bytesOf("honest.zip")))).member("a"),
  "zip: false size": async () => (await openZip(daf.sourceOfBytes(bytesOf("false.zip")))).member("a"),
  "zstd: stated size": () => QuantumGraph.load(bytesOf("honest.qg")),
  "zstd: no size": () => ProvenanceQuantumGraphReader.open(bytesOf("unsized.qg")),
  "zstd: false size": () => QuantumGraph.load(bytesOf("false.qg")),
  xz: () => QuantumGraph.load(bytesOf("bomb.qgraph")),
  "parquet: cells": () => daf.readParquet(bytesOf("cells.parquet")),
  "parquet: page": () => daf.readParquet(bytesOf("page.parquet")),
};

const outcomes = {};
for (const [name, read] of Object.entries(BOMBS)) {
  try {
    await read();
    outcomes[name] = "was read";
  } catch (error) {
    outcomes[name] = daf.isButlerError(error) ? error.message : `crashed: ${error.stack}`;
  }
}
console.log(JSON.stringify({ outcomes, peakMegabytes: process.resourceUsage().maxRSS / 1024 }));
