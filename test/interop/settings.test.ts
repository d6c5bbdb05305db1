// Settings of butler.yaml mean the same to us as to the peer.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it, onTestFinished } from "vitest";
import {
  applyFormatSpec,
  parseFormatSpec,
  quotePythonString,
} from "../../packages/daf-butler/src/datastore/format-spec.ts";
import { Butler, DatasetType, stringifyYaml } from "../../packages/daf-butler/src/index.ts";
import { temporaryServices } from "../../scripts/services.mjs";
import { ours, peerRepo, scratch, theirs } from "./peer.ts";

async function python(code: string, ...words: string[]) {
  return JSON.parse((await theirs("python", ["-c", `import json, sys\n${code}`, ...words])).stdout);
}

it("formats values as Python does, for any specification", async () => {
  const part = (...choices: string[]) => fc.oneof(fc.constant(""), fc.constantFrom(...choices));
  const rare = (...choices: string[]) => fc.constantFrom("", "", "", "", "", ...choices);
  const spec = fc
    .tuple(
      part("<", ">", "^", "=", "0>", "0=", "_^", "é<", ":>"),
      rare("+", "-", " "),
      rare("z"),
      rare("#"),
      rare("0"),
      part("1", "5", "8", "12"),
      rare(",", "_"),
      part(".0", ".1", ".3", ".17"),
      part(..."bcdeEfFgGnosxX%"),
    )
    .map((parts) => parts.join(""))
    .filter(Boolean);
  const floats =
    "0.0 -0.0 0.5 2.5 -0.004 0.125 30.0 99.95 100.0 999.5 1234567.891 1e-05 0.0001 1e+16 1e+23 5e-324 nan inf -inf";
  const value = fc.oneof(
    fc.constantFrom("", "Cam", "é😀 it's").map((text) => ["str", text]),
    fc.constantFrom("0", "65", "-7", "1234", "-1234567", "9007199254740993").map((text) => ["int", text]),
    fc.constantFrom(...floats.split(" ")).map((text) => ["float", text]),
    fc.double({ min: -1e7, max: 1e7, noNaN: true }).map((number) => ["float", String(number)]),
  );
  const cases = fc.sample(fc.tuple(value, spec), { seed: 17, numRuns: 30_000 });
  const texts = ["a", "it's", `'"`, "a\\\t\n", "é\u00a0😀\u007f"];
  const file = join(scratch(), "cases.json");
  writeFileSync(file, JSON.stringify([cases, texts]));
  const [expected, quoted] = await python(
    `
def attempt(kind, text, spec):
    try:
        return format({"str": str, "int": int, "float": float}[kind](text), spec)
    except (ValueError, OverflowError):
        return None
cases, texts = json.load(open(sys.argv[1], encoding="utf-8"))
print(json.dumps([[attempt(*value, spec) for value, spec in cases], [[repr(text), ascii(text)] for text in texts]]))`,
    file,
  );
  const differences = cases.flatMap(([[kind, text], format], index) => {
    const given = kind === "str" ? text : kind === "int" ? BigInt(text) : Number(text.replace("inf", "Infinity"));
    const found = applyFormatSpec(given, parseFormatSpec(format)!) ?? null;
    return found === expected[index] ? [] : [[text, format, found, expected[index]]];
  });
  expect(differences.slice(0, 20)).toEqual([]);
  expect(expected.filter(Boolean).length).toBeGreaterThan(10_000);
  expect(texts.map((text) => [quotePythonString(text, false), quotePythonString(text, true)])).toEqual(quoted);
});

it("gives datasets the peer's paths", async () => {
  const repo = await peerRepo("small");
  const templates = {
    shard: "{run:/}/{skypix!s:0>2.2s}/{datasetType}_{skypix:#x}_{visit!s:?.3}",
    frame:
      "{run}/{exposure.exposure_time}/{exposure.exposure_time:08.2f}_{instrument!r:_^9}_{exposure:,}_{detector:+03}",
  };
  const config = join(repo, "other.yaml");
  writeFileSync(config, stringifyYaml({ includeConfigs: join(repo, "butler.yaml"), datastore: { templates } }));
  await using butler = await Butler.open(config, { run: "u/paths" });
  const [frame] = await butler.queryDataIds(["exposure", "detector"], { limit: 1 });
  const cases = [
    ["shard", { htm7: 189584 }],
    ["frame", frame.required],
  ] as const;
  const uris = [];
  for (const [name, dataId] of cases) {
    const dimensions = butler.dimensions.conform(Object.keys(dataId));
    await butler.registerDatasetType(new DatasetType({ name, dimensions, storageClass: "StructuredDataDict" }));
    uris.push(await butler.getURI(name, dataId, { predict: true }));
  }
  const expected = await python(
    `
from lsst.daf.butler import Butler
butler = Butler.from_config(sys.argv[1], run="u/paths")
print(json.dumps([str(butler.getURI(name, data_id, predict=True)) for name, data_id in json.loads(sys.argv[2])]))`,
    config,
    JSON.stringify(cases),
  );
  expect(uris.map(decodeURIComponent)).toEqual(expected.map(decodeURIComponent));
  expect(uris[0]).toContain("/u/paths/18/shard_0x2e490.yaml");
});

it("shows the peer's datasets and types through overrides", async () => {
  const repo = await peerRepo("small");
  const overrides = "{bias: {rename: flat}, flat: {rename: old_flat, storageClass: StructuredDataList}}";
  const config = join(repo, "other.yaml");
  const text = readFileSync(join(repo, "butler.yaml"), "utf8");
  writeFileSync(config, text.replace(/^( +datasets:) (\S+)/m, `$1 {cls: $2, config: {overrides: ${overrides}}}`));
  const rows = ({ stdout }) =>
    stdout
      .split("\n")
      .map((line) => line.trim().replace(/\s+/g, " ").replace(/--+/g, "-"))
      .filter(Boolean)
      .sort();
  for (const [command, ...words] of [
    ["query-dataset-types", "-v"],
    ["query-datasets", "*flat", "--collections", "*"],
  ]) {
    const [found, expected] = await Promise.all(
      [ours, theirs].map((run) => run("butler", [command, config, ...words])),
    );
    expect(rows(found)).toEqual(rows(expected));
    expect(found.stdout).toContain("old_flat");
  }
});

it("creates a repository with the seed's password, and stores none", async () => {
  const services = await temporaryServices(["postgres"]);
  onTestFinished(() => services.remove());
  const { PGHOST: host, PGPORT: port, PGUSER: username, PGPASSWORD: password, PGDATABASE: database } = services.env;
  const seeds = [
    { db: `postgresql+psycopg2://${username}:${password}@${host}:${port}/${database}`, namespace: "in_url" },
    { db: "postgresql+psycopg2://", host, port: Number(port), username, password, database, namespace: "beside" },
  ];
  for (const registry of seeds) {
    const [seed, repo] = [join(scratch(), "seed.yaml"), join(scratch(), "repo")];
    writeFileSync(seed, stringifyYaml({ registry }));
    const { stderr } = await ours("butler", ["create", repo, "--seed-config", seed], { env: { PGPASSWORD: "" } });
    expect(stderr).toContain("is not stored");
    const stored = readFileSync(join(repo, "butler.yaml"), "utf8");
    expect(stored).not.toMatch(new RegExp(`:${password}@|password:`));
    for (const run of [ours, theirs])
      await run("butler", ["query-collections", repo], { env: { PGPASSWORD: password } });
  }
});
