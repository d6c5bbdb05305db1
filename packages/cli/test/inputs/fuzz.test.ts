import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import {
  Box,
  Butler,
  Circle,
  DataIdMatch,
  decodeRegion,
  formatCsv,
  formatEcsv,
  formatExpression,
  formatTime,
  HtmPixelization,
  IntersectionRegion,
  parseCsv,
  parseEcsv,
  parseExpression,
  parseJson,
  parseTime,
  parseYaml,
  regionFromPos,
  stringifyYaml,
  Table,
  UnionRegion,
} from "@skybutler/daf-butler";
import { Pipeline, ProvenanceQuantumGraphReader, QuantumGraph, StoredConfig, TaskConfig } from "@skybutler/pipe-base";
import { applyConfigText } from "@skybutler/pipe-base/internal";
import { InMemoryRepo, ProbeTask } from "@skybutler/pipe-base/testing";
import { expect, it, onTestFinished } from "vitest";
import { makeBench } from "../../../ctrl-mpexec/test/bench.ts";
import { pipetask, scratch } from "../run.ts";
import { sampleRepo } from "../sample-repo.ts";
import { mutateGraph, unzip, zip } from "./graph-parts.ts";
import { type Dice, fuzz, mutateBytes, mutateJson, mutateText } from "./mutate.ts";

const textsLike = (samples: string[], words: string) => (dice: Dice) =>
  mutateText(
    dice,
    dice.pick(samples),
    words.split(/ +/).map((word) => word.replaceAll("·", " ")),
  );

const WHERE = textsLike(
  [
    "instrument = 'Cam1' AND detector IN (1..4:2, 7, -1) AND NOT (visit % 2 = 0 OR band != 'g')",
    "instrument = 'Cam1' AND visit.timespan OVERLAPS (T'2025-03-01', NULL) AND visit.exposure_time * -2.5e0 < 3 / visit",
    "visit.region OVERLAPS POLYGON(0, 0, 1, 0, 1, 1) AND GLOB(band, 'g*') AND visit.timespan.end > T'mjd/58938.5/tai'",
    "visit.region OVERLAPS CIRCLE(1, 2, 3) OR detector IN (:ids) OR visit.region OVERLAPS REGION('RANGE 1 2 -Inf 4')",
    "(detector + 1) * 2 - visit / 3 >= 0",
  ],
  "AND OR NOT IN NULL OVERLAPS .. :ids htm7 tract visit visit.name band 'g' T'2020-01-01' POINT(1,2) BOX(1,2,3,4) UUID('') 0.0 90 360",
);

it("where expressions", async () => {
  await fuzz(300, WHERE, (text) => {
    const tree = parseExpression(text);
    if (tree) expect(formatExpression(parseExpression(formatExpression(tree))!)).toBe(formatExpression(tree));
    new DataIdMatch(text).match({ instrument: "Cam1", detector: 1, visit: 2, band: "g" });
  });
  const repo = await InMemoryRepo.create();
  onTestFinished(() => repo.close());
  await fuzz(80, WHERE, (where) => repo.butler.queryDataIds(["visit", "detector"], { where, bind: { ids: [1] } }));
});

it("times", () =>
  fuzz(
    300,
    textsLike(
      [
        "2016-12-31T23:59:60.5Z",
        "iso/2020-03-30 12:20/tt",
        "2020:090:12:20:33",
        "mjd/58938.515/utc",
        "decimalyear/2020.5/ut1",
      ],
      "jd/ unix/ gps/ byear/ stardate/ plot_date/ /tdb /tcb /utc 0000 +99999 60 . 9999999999999",
    ),
    (text) => formatTime(parseTime(text), { scale: "utc" }),
  ));

it("regions", async () => {
  const [circle, box] = [Circle.fromDegrees(1, 2, 3), Box.fromDegrees(350, 10, -5, 5)];
  const polygon = regionFromPos("POLYGON 0 0 4 0 4 4 0 4");
  const ellipse = Buffer.concat([
    Buffer.from("e"),
    Buffer.from(Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1, -1.4, -1.5, 0.1, -5.8, -14.1).buffer),
  ]);
  const union = new UnionRegion([circle, new IntersectionRegion([box, polygon])]);
  const samples = [ellipse, ...[circle, box, polygon, union].map((region) => region.encode())];
  const use = (region: typeof polygon) => [
    [circle, box, polygon].map((other) => [region.overlaps(other), other.mayOverlap(region)]),
    new HtmPixelization(3).envelope(region),
    region.boundingCircle,
    region.encode(),
  ];
  await fuzz(
    150,
    (dice) => mutateBytes(dice, dice.pick(samples)),
    (bytes) => use(decodeRegion(bytes)),
  );
  const shapes = ["CIRCLE 10 20 3", "RANGE 350 10 -Inf 5", "POLYGON 0 0 4 0 4 4 0 4"];
  await fuzz(150, textsLike(shapes, "Inf 90 -90 180 360 1e300"), (text) => use(regionFromPos(text)));
});

const PYTHON_WORDS =
  "for·x·in if else not and in is ** // lambda True {} [] () {1} 'a' {'toString':1} len( sum( str( zip( float( max( .join( .replace( .get( [:1] ''' x a.salt";

it("config files", () =>
  fuzz(
    300,
    textsLike(
      [
        "config.salt = 2 * 3  # Six\nconfig.inputs['raw'] = 'visit'\n",
        "import a.b\nassert type(config) is a.b.C, 'no'\nconfig.a = [1, -2.5e3, float('nan'), None, (0x1F,)]\n",
        "config.b['k'].c = {'x': \"\\u00e9\\n\" r'\\d', 2: {3}}\nconfig.s.retarget(target=a.b.C)\n",
        "config.d = sorted({x * 2 ** 3 for x, y in zip([1, 2], 'ab') if y != 'b'} | {4})[0:1] + [min(1, 2) // 1]\n",
        "config.e = ','.join('a b'.upper().split()).replace('A', str({'k': 1}.get('k', 0))) if 1 < 2 <= 3 else -abs(1)\n",
      ],
      PYTHON_WORDS,
    ),
    (text) => {
      new StoredConfig(text).differences(new StoredConfig(""));
      return applyConfigText(new TaskConfig(ProbeTask), text);
    },
  ));

const PIPELINE = `description: A test
parameters: {n: 3}
tasks:
  a: &a
    class: "@skybutler/pipe-base/testing#ProbeTask"
    config:
    - salt: parameters.n
      dimensions: [visit]
      inputs: {raw: visit}
      outputs:
        out: visit
  b:
    <<: *a
    config: {dimensions: "[visit]", inputs: {out: visit}, outputs: {end: visit}}
subsets:
  both: {subset: [a, b], description: Both}
steps:
- {label: both, dimensions: [visit]}
contracts:
- a.salt == 3 and set(a.outputs) <= {x for x in b.inputs.keys()}
- {contract: "len(b.dimensions) > 0", msg: Empty}
`;
const YAML_WORDS =
  "*a &a <<:· !!set !!omap !!binary !!int !!float !!timestamp !x ?· -· |\n >-\n ---\n ~ [] {} [[1]] {a:·1} 2020-13-01 1:30 yes imports file python";

it("YAML, JSON and pipelines", async () => {
  const yaml =
    "a: &a {b: [1, 0o7, .inf, 2020-01-02], ? c : !!binary aGk=}\nd:\n- <<: *a\n  e: |\n    text\n- !!omap [f: 'g']\n";
  await fuzz(300, textsLike([yaml, PIPELINE], YAML_WORDS), (text) => stringifyYaml(parseYaml(text)));
  await fuzz(80, textsLike(['{"a": [NaN, -Infinity, 9007199254740993, "\\u00e9"], "b": {}}'], "NaN"), parseJson);
  await fuzz(80, textsLike([PIPELINE], `${YAML_WORDS} ${PYTHON_WORDS}`), async (text) => {
    const pipeline = await Pipeline.fromString(text);
    return [String(pipeline), (await pipeline.toGraph()).toJSON()];
  });
});

it("butler.yaml", async () => {
  const root = join(scratch(), "repo");
  await (await Butler.create(root)).close();
  const file = join(root, "butler.yaml");
  const extra = "  templates: {default: '{run}/{id}'}\n  formatters: {a: b.C}\n  constraints: {accept: [a]}\nregistry:";
  const text = `${readFileSync(file, "utf8").replace("registry:", extra)}storageClasses:\n  A: {pytype: dict}\n`;
  const edit = textsLike([text], `${YAML_WORDS} !include includeConfigs datastores`);
  const mutated = (dice: Dice) => (dice.below(2) ? edit(dice) : mutateJson(dice, JSON.stringify(parseYaml(text))));
  await fuzz(40, mutated, async (content) => {
    writeFileSync(file, content);
    await (await Butler.open(root)).close();
  });
});

it("tables", async () => {
  const table = Table.fromColumns(
    {
      id: [1, null, 3],
      x: [0.5, 2, Number.NaN],
      name: ["a b", '"', "é"],
      at: [new Date(0), null, null],
      list: [
        [1, 2],
        [3, 4],
        [5, 6],
      ],
    },
    { columns: { x: { unit: "nJy" }, list: { type: "int32", shape: [2] } }, meta: { a: 1 } },
  );
  await fuzz(150, textsLike([formatCsv(table)], "sep=;\n"), (text) => formatCsv(parseCsv(text)));
  const types = "uint8 float32 bool json datetime64 [2,2] [null] [01] string NaT 9999-99-99 subtype";
  await fuzz(150, textsLike([formatEcsv(table)], `${YAML_WORDS} ${types}`), (text) => formatEcsv(parseEcsv(text)));
});

it("export files and zip archives", async () => {
  await using source = await Butler.open(await sampleRepo());
  const [folder, refs] = [scratch(), await source.queryDatasets("raw", { collections: "raws", limit: 1 })];
  await using target = await Butler.create(join(folder, "target"));
  const undone = (work: () => Promise<unknown>) =>
    target
      .transaction(async () => Promise.reject({ result: await work() }))
      .catch((error) => ("result" in error ? undefined : Promise.reject(error)));

  const { path } = await source.export({ directory: folder }, (builder) => builder.saveDatasets(refs));
  const words = `${YAML_WORDS} !uuid !butler_time/tai/iso dimension dataset_type associations detector`;
  await fuzz(40, textsLike([readFileSync(path, "utf8")], words), (content) =>
    undone(() => target.import({ content, directory: folder })),
  );

  const archive = readFileSync(await source.retrieveArtifactsZip(refs, folder));
  const INDEX = "_butler_zip_index.json";
  const index = Buffer.from((await unzip(archive, [INDEX])).get(INDEX)!).toString();
  const members = await unzip(archive, Object.keys(JSON.parse(index).artifact_map));
  const mutated = (dice: Dice) =>
    dice.below(2) ? mutateBytes(dice, archive) : zip(members.set(INDEX, Buffer.from(mutateJson(dice, index))));
  await fuzz(40, mutated, (bytes) => {
    writeFileSync(join(folder, "a.zip"), bytes);
    return undone(async () => {
      const [ref] = await target.ingestZip(join(folder, "a.zip"), { transferDimensions: true, transfer: "copy" });
      if (ref) await target.get(ref);
    });
  });
});

it("graph and provenance files", async () => {
  const bench = await makeBench({ detectors: 2 });
  const plan = join(bench.folder, "plan.qg");
  bench.tell("scale-1", "throw");
  await pipetask(...bench.words, "--output-run", "out", "-q", plan);
  const [graph, history] = await Promise.all(
    [
      plan,
      fileURLToPath(await bench.look((fresh) => fresh.getURI("skybutler_provenance", {}, { collections: ["out"] }))),
    ].map((file) => unzip(readFileSync(file))),
  );
  const { nodeId } = (await QuantumGraph.loadUri(plan)).node(0);

  await fuzz(
    60,
    (dice) => mutateGraph(dice, graph!),
    async (bytes) => {
      const loaded = await QuantumGraph.load(bytes);
      for (const { quantum, dataId } of loaded)
        [dataId.timespan, ...quantum.inputRefs, ...quantum.outputRefs].map(String);
      for (const label of loaded.taskLabels) loaded.getInitOutputRefs(label).map(String);
      await loaded.toBytes();
      await QuantumGraph.load(bytes, { nodes: [nodeId] });
    },
  );
  await fuzz(
    60,
    (dice) => mutateGraph(dice, history!),
    async (bytes) => {
      using reader = await ProvenanceQuantumGraphReader.open(bytes);
      await reader.readFullGraph();
      const { graph: loaded } = reader;
      await loaded.makeManyReports({ printQuantumTable: true, printExceptionTable: true, print: () => {} });
      await loaded.makeStatusReport();
      for (const label of loaded.quantaByTask.keys())
        loaded.makeTaskResourceUsageTable(label, { includeDataIds: true });
      const ids = loaded.getQuanta().map(({ id }) => id);
      return [
        loaded.datasetsByType,
        loaded.bipartiteXgraph,
        await reader.fetchLogs(ids),
        await reader.fetchMetadata(ids),
      ];
    },
  );
});
