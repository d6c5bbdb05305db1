// Files as editors and spreadsheets save them, in folders as people name them.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Butler, decodeText, parseCsv, parseYaml } from "@skybutler/daf-butler";
import { describe, expect, it } from "vitest";
import { butler, pipetask, scratch } from "../run.ts";
import { rowsOf, sampleRepo } from "../sample-repo.ts";

const ENCODINGS: Record<string, (text: string) => string | Buffer> = {
  "a byte order mark": (text) => `\ufeff${text}`,
  "UTF-16 and CRLF": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  "old Mac line ends": (text) => text.replaceAll("\n", "\r"),
};

const PIPELINE = `description: Café
tasks:
  a:
    class: "@skybutler/pipe-base/testing#ProbeTask"
    config:
      dimensions: [exposure, detector]
      inputs: {raw: exposure detector}
      outputs: {out: exposure detector}
`;

function writer(folder = scratch()) {
  mkdirSync(folder, { recursive: true });
  return (name: string, content: string | Buffer) => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

async function ok(ending: ReturnType<typeof butler>) {
  const { status, stdout, stderr } = await ending;
  expect(status, stderr).toBe(0);
  return stdout;
}

describe("text", () => {
  it("reads the same in every file, however it was saved", async () => {
    const [repo, write] = [await sampleRepo(), writer()];
    const config = readFileSync(join(repo, "butler.yaml"), "utf8");
    for (const save of Object.values(ENCODINGS)) {
      writeFileSync(join(repo, "butler.yaml"), save(config));
      const options = write("o.yaml", save("query-data-ids:\n  where: instrument = 'Cam' AND detector = 1\n"));
      expect(await rowsOf("query-data-ids", repo, "detector", "--options-file", options)).toEqual([
        { instrument: "Cam", detector: 1 },
      ]);
      const overrides = write("c.py", save("# Salt\nconfig.salt = 3\nconfig.fail_on = \"band = 'é'\"\n"));
      const shown = await ok(
        pipetask("build", "-p", write("p.yaml", save(PIPELINE)), "-C", `a:${overrides}`, "--show", "config"),
      );
      expect(shown.split("\n")).toEqual(expect.arrayContaining(["config.salt=3", `config.fail_on="band = 'é'"`]));
    }
  });

  it("is refused in a code page, with its line and the way out", () => {
    const text = Buffer.from("# coding: cp1252\nx = '\xe9\x80'\n", "latin1");
    expect(() => decodeText(text, "c.py")).toThrow(/^c.py is not UTF-8 text \(line 2\). Save it as .*UTF-8/);
  });

  it.each([
    ["a:\n  b:\u00a01\n", ":2:3: This line has a no-break space"],
    ["a:\n\u00a0\u00a0b: 1\n", ":2:1: This line has a no-break space"],
    ["a:\n\tb: 1\n", "indented with a tab"],
    ["```yaml\na: 1\n```\n", "code fence"],
  ])("names the cause that an editor hides in %j", (text, message) => {
    expect(() => parseYaml(text)).toThrow(message);
  });
});

describe("tables", () => {
  const SAME = [
    "instrument;exposure;detector\r\nCam;9;0\r\nCam;10;1\r\n",
    "sep=;\ninstrument;exposure;detector;\nCam;9,0;0;\n;;;\nCam;1,0E+01;1;\n;;;\n",
    Buffer.from("\ufeffInstrument \tEXPOSURE\tDetector\nCam\t9.0\t0\nCam\t１０\t1", "utf16le"),
    "#Exported today\ndetector, exposure, group, instrument, notes\n0, 9, '=1+1, Cam, good\n# 0,10\n1, 1e1, =1+1, Cam,\n",
  ];

  it("of data IDs select the same rows, or say what is wrong", async () => {
    const [repo, write] = [await sampleRepo(), writer()];
    const words = ["qgraph", "-b", repo, "-p", write("p.yaml", PIPELINE), "-i", "raws", "--output-run", "o"];
    const plan = (table: string | Buffer) =>
      pipetask(...words, "--show", "graph", "--data-id-table", write("t.CSV", table));
    for (const table of SAME) {
      const found = (await ok(plan(table))).match(/(?<=Quantum .*)detector: \d+, exposure: \d+/g);
      expect(found).toEqual(["detector: 0, exposure: 9", "detector: 1, exposure: 10"]);
    }
    for (const [table, message] of [
      ["Night 1,,\ninstrument,exposure,detector\nCam,9,0\n", "row 1 below the names: These look like the names"],
      ["Night 1\ninstrument,exposure\nCam,9\n", "If line 1 is a title"],
      ["instrument,exposure\nCam,2.02503E+12\n", "has lost its last digits"],
      ["instrument,exposure\nCam,1.000\n", "may mark thousands"],
      ["instrument,exposure\nCam,9.5\n", '"9.5" is not a whole number'],
      ["exposure,instrument\n9,Cam\n#N/A,Cam\n", 'row 2 below the names: The exposure "#N/A"'],
      ["instrument,exposure\nCam,9\nCam,\n", "The exposure is missing"],
      ["instrument,detecter\nCam,1\n", 'Did you mean "detector"?'],
      ["instrument,exposure,ccd\nCam,9,1\n", 'The column "ccd" is not a dimension, so it is ignored'],
      ["instrument,exposure\nCam,9\nCAM,10\n", 'no instrument "CAM". Did you mean "Cam"?'],
      ["", "is empty"],
    ]) {
      expect((await plan(table!)).stderr).toContain(message);
    }
  });

  it("of files find them in any column, and names with either form of an accent", async () => {
    const [repo, folder] = [await sampleRepo(), scratch()];
    const write = writer(folder);
    await using opened = await Butler.open(repo, { writeable: true });
    await opened.registry.insertDimensionData("instrument", [{ name: "Caméra 2" }]);
    await opened.registry.insertDimensionData("detector", [{ instrument: "Caméra 2", id: 0, full_name: "D" }]);
    write("#1 100%41.yaml", "n: 1\n");
    write("é.yaml".normalize("NFD"), "n: 2\n");
    const other = "Caméra\u00a02".normalize("NFD");
    const table = write("t.csv", `Detector,Note,Instrument,File\n0,x,Cam,#1 100%41.yaml\n0,,${other},é.yaml\n`);
    await ok(butler("ingest-files", repo, "bias", "new", table, "--prefix", folder));
    await ok(
      butler(
        "ingest-files",
        repo,
        "bias",
        "first",
        write("u.csv", "file,instrument,detector\n#1 100%41.yaml,Cam,1\n"),
        "--prefix",
        folder,
        "--transfer",
        "direct",
      ),
    );
    await using fresh = await Butler.open(repo, { collections: ["new", "first"] });
    const dataIds = [
      { instrument: "Cam", detector: 0 },
      { instrument: "Caméra 2", detector: 0 },
      { instrument: "Cam", detector: 1 },
    ];
    expect(await Promise.all(dataIds.map((dataId) => fresh.get("bias", dataId)))).toEqual([
      { n: 1 },
      { n: 2 },
      { n: 1 },
    ]);
  });

  it("that commands print start no formula", async () => {
    const repo = await sampleRepo();
    await ok(butler("collection-chain", repo, "=cmd", "raws", "--doc", "@SUM(1)"));
    for (const words of [
      ["query-collections", repo],
      ["query-data-ids", repo, "exposure"],
      ["query-dimension-records", repo, "group"],
      ["query-datasets", repo, "raw", "--collections", "raws"],
    ]) {
      const table = parseCsv(await ok(butler(...words, "--format", "csv")), { types: "string" });
      const cells = table.columns.flatMap(({ values }) => [...values].map(String));
      expect([cells.filter((cell) => /^[=+\-@]/.test(cell)), cells.some((cell) => cell.startsWith("'="))]).toEqual([
        [],
        true,
      ]);
    }
  });
});

it("works in folders and with names that hold spaces, accents, % and #", async () => {
  const [ODD, RUN] = ["é 100%41 #1", "é%41#1/5%data#2"];
  const folder = join(scratch(), ODD);
  const [write, at] = [writer(folder), (name: string) => join(folder, `${ODD}${name}`)];
  await ok(butler("export", await sampleRepo(), at("export"), "-d", "raw", "--collections", "raws"));
  await ok(butler("create", at("repo")));
  await ok(butler("import", at("repo"), at("export")));

  const table = write(
    `${ODD}.csv`,
    `file,instrument,exposure,detector\n${write(`${ODD}.raw.yaml`, "checksum: 1\n")},Cam,9,0\n`,
  );
  await ok(butler("ingest-files", at("repo"), "raw", "in%41#1", table, "--transfer", "direct"));

  write(`${ODD}.mjs`, 'export { ProbeTask } from "@skybutler/pipe-base/testing";\n');
  write(`${ODD}.py`, "config.salt = 5\n");
  write(
    `${ODD}base.yaml`,
    `${PIPELINE.replace("@skybutler/pipe-base/testing", `./${ODD}.mjs`)}      file: "${ODD}.py"\n`,
  );
  write(`${ODD}.yaml`, `description: Top\nimports: ["${at("base.yaml")}"]\n`);
  const output = ["--output-run", RUN];
  await ok(pipetask("qgraph", "-b", at("repo"), "-p", `${at(".yaml")}#a`, "-i", "in%41#1", ...output, "-q", at(".qg")));
  expect(await ok(pipetask("build", "-p", at(".yaml"), "--show", "config"))).toContain("config.salt=5");
  await ok(pipetask("run", "-b", at("repo"), "-g", at(".qg"), "--register-dataset-types"));
  // Python would take a "%" and two hexadecimal digits, in either case, for an escape.
  expect(readdirSync(join(at("repo"), "éA#1"))).toEqual(["5_data#2"]);
  await ok(butler("provenance-report", at("repo"), RUN));

  await ok(butler("retrieve-artifacts", at("repo"), at("zips"), "-d", "out", "--collections", RUN, "--zip"));
  await ok(butler("export", at("repo"), at("again"), "-d", "out", "--collections", RUN));
  await ok(butler("create", at("copy")));
  await ok(butler("import", at("copy"), at("again"), "--transfer", "direct"));
  await using copy = await Butler.open(at("copy"), { collections: [RUN] });
  expect(await copy.get("out", { instrument: "Cam", exposure: 9, detector: 0 })).toEqual({ checksum: 36, inputs: 1 });
  expect(await ok(butler("check", at("repo")))).toContain("0 missing, 0 damaged, 0 stray");
});
