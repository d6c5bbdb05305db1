// The files in fixtures/ are pandas's, astropy's and Arrow's own. test/interop has Python check what is written back.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import {
  formatCsv,
  formatEcsv,
  parseEcsv,
  parseJson,
  Quantum,
  QuantumBackedButler,
  readParquet,
  readParquetRowGroups,
  sourceOfBytes,
  stringifyJson,
  Table,
  writeParquet,
} from "../../src/index.ts";
import { readArrowFields } from "../../src/model/parquet/arrow-schema.ts";
import { prepareColumn } from "../../src/model/parquet/columns.ts";
import { readFooter } from "../../src/model/parquet/footer.ts";
import { addType, putStats, refOf, repo } from "../butler/fixture.ts";

const fixture = (name: string) => readFileSync(join(import.meta.dirname, "fixtures", `${name}.parq`));
const again = async (table: Table<object>) => readParquet(await writeParquet(table));
const textOf = async (table: Table<object>) => Buffer.from(await writeParquet(table)).toString("latin1");
const footerOf = (bytes: Uint8Array) => readFooter(sourceOfBytes(bytes));
const viaEcsv = async (table: Table<object>) => parseEcsv(formatEcsv(table));

describe.each([
  ["Parquet", again],
  ["ECSV", viaEcsv],
])("through %s", (_, roundTrip) => {
  it("a DataFrame keeps its index, categories, time zone and durations", async () => {
    const table = await roundTrip(await readParquet(fixture("pandas")));
    expect(table.index).toEqual(["__index_level_0__"]);
    expect(table.schema.slice(1, 5)).toEqual([
      { name: "count", type: "int16" },
      { name: "band", type: "string", categories: ["u", "g", "r"], ordered: true },
      { name: "seen", type: "datetime", timeZone: "America/Santiago" },
      { name: "wait", type: "int64", timeUnit: "ms" },
    ]);
    expect(table.row(0)).toMatchObject({
      diaObjectId: 2n ** 60n + 5n,
      seen: new Date("2025-03-02T02:00Z"),
      wait: 1000,
    });
    expect(table.row(1)).toMatchObject({ count: null, band: null, seen: null });
  });

  it("astropy's masked cells are missing", async () => {
    const table = await roundTrip(await readParquet(fixture("astropy")));
    expect(table.columnNames).toEqual(["id", "count", "when.jd1", "when.jd2"]);
    expect(table.column("count")).toMatchObject({ unit: "adu", values: [5, null, 7] });
    expect(formatEcsv(table)).toMatch(/exptime: 30\.0\n# - shape: !!python\/tuple\n.*\n2 -999 True /s);
  });

  it("unusual cells come back", async () => {
    const table = Table.fromColumns(
      {
        text: ["", null, "a"],
        empty: ["", "", "b"],
        bytes: [new Uint8Array(), null, Uint8Array.of(0, 255)],
        old: [new Date("1500-01-01"), new Date("+012000-01-01"), null],
        grid: [
          [
            [1.5, -0],
            [3, null],
          ],
          null,
          [
            [5, 6],
            [7, 8],
          ],
        ],
        ragged: [[[1], []], null, [[2, 3], [4]]],
        times: [[5n], [], null],
      },
      {
        columns: { ragged: { type: "int8", shape: [2, null] }, times: { type: "datetime" } },
        meta: { note: "a\n\nb" },
      },
    );
    const read = await roundTrip(table);
    expect([read.schema, read.meta, read.toRows()]).toEqual([table.schema, table.meta, table.toRows()]);
  });
});

describe("a table that was read", () => {
  it("leaves no note about a column that is gone", async () => {
    const table = await readParquet(fixture("astropy"));
    expect(await textOf(table.select(["id", "when.jd1"]))).not.toContain("__serialized_columns__");
    const masked = await readParquet(fixture("astropy"), { columns: "count" });
    expect(masked.toRows()).toEqual([{ count: 5 }, { count: null }, { count: 7 }]);
    expect(await textOf(masked)).toMatch(/^(?!.*jd1).*count\.mask/s);
  });

  it("is stored in another form where its cells have outgrown the old one", async () => {
    const table = await readParquet(fixture("pandas"));
    const changed = await again(
      new Table([
        { ...table.column("band"), values: ["y", "g", null] },
        { ...table.column("seen"), values: [1n, null, null] },
        { ...table.column("count"), type: "float64", values: [0.5, 1, 2] },
      ]),
    );
    expect(changed.row(0)).toEqual({ band: "y", seen: 1n, count: 0.5 });
    expect(changed.column("band").categories).toEqual(["u", "g", "r", "y"]);
  });

  it("has columns that can be sent to a worker", async () => {
    const table = await readParquet(fixture("pandas"));
    expect((await again(new Table(structuredClone(table.columns)))).schema).toEqual(table.schema);
  });

  it("is filtered by time, and says that its times are in UTC", async () => {
    const table = await readParquet(fixture("pandas"), { filters: [["seen", ">", "2025-03-02T00:00-03:00"]] });
    expect(formatCsv(table.select(["seen"]))).toBe("seen\n2025-03-02T04:00:00.000Z\n");
  });

  it.each(["plain", "zstd", "gzip"])("has the nested cells and exact decimals of the %s file", async (name) => {
    const table = await readParquet(fixture(name));
    expect((await again(table)).toRows()).toEqual(table.toRows());
    expect(table.row(38)).toEqual({
      n: 1444,
      name: "star 38",
      flux: 9.5,
      good: false,
      exact: "1000000000000000000.38",
      peaks: [
        { x: 0, tags: [] },
        { x: 1, tags: ["a"] },
      ],
      gains: { 1: 38, 2: 1.5 },
    });
  });

  it("may be one that the first release wrote", async () => {
    const table = await readParquet(fixture("first-release"));
    expect([table.length, table.index, table.meta, table.column("flux").unit]).toEqual([40, ["id"], { a: 1 }, "nJy"]);
    const grid = [
      [35, 1],
      [2, 3],
    ];
    expect(table.row(35)).toEqual({
      id: 35,
      flux: null,
      band: "i",
      good: true,
      seen: new Date(35),
      grid,
      extra: { i: 35 },
    });
  });

  it("may have the first release's flat cells, for shapes with a length that varies or is 0", async () => {
    const table = await readParquet(fixture("first-release-shapes"));
    for (const read of [table, await again(table)]) {
      expect(read.toRows()).toEqual([
        { rows: [1, 2], columns: [1, 2], none: [] },
        { rows: [1, 2, 3, 4], columns: [1, 2, 3, 4], none: [] },
      ]);
    }
  });

  it("keeps the order of the categories that fastparquet wrote", async () => {
    const table = await readParquet(fixture("fastparquet"));
    for (const read of [table, await again(table)])
      expect(read.column("band")).toMatchObject({
        values: ["r", null, "g"],
        categories: ["u", "g", "r"],
        ordered: true,
      });
  });

  it("keeps fastparquet's time zones, and its categories of integers", async () => {
    const table = await readParquet(fixture("fastparquet"));
    for (const read of [table, await again(table)]) {
      expect(read.column("seen").timeZone).toBe("America/Santiago");
      expect(read.column("grade").values).toEqual([3, null, 1]);
      // The categories are the column's dictionary, which must keep its order and the 2 that no cell has.
      const [entries] = prepareColumn((await again(read.take([2]))).column("grade")).entries;
      expect(new BigInt64Array(entries!.numericCategories!.buffer)).toEqual(BigInt64Array.of(3n, 2n, 1n));
    }
  });

  it("keeps the types that mean nothing here: INTERVAL, VARIANT and GEOMETRY", async () => {
    const annotations = async (bytes: Uint8Array) =>
      (await footerOf(bytes)).fields.slice(0, 3).map(({ unknown }) => unknown);
    const before = await annotations(fixture("duckdb"));
    expect(before.map((one) => one?.converted ?? one?.logical?.length)).toEqual([
      21,
      expect.any(Number),
      expect.any(Number),
    ]);
    const table = await readParquet(fixture("duckdb"));
    table.toRows();
    expect(await annotations(await writeParquet(table))).toEqual(before);
  });

  it("keeps the text of JSON cells that have been looked at, unless they are changed", async () => {
    /** The stored text, found by marking the JSON columns as plain strings in the footer. */
    const texts = async (table: Table<object>, name: string) => {
      const file = (await textOf(table.select([name as never]))).replace("\x25\x26\x4c\xcc", "\x25\x00\x4c\x1c");
      return (await readParquet(Buffer.from(file, "latin1"))).column(name).values;
    };
    const table = await readParquet(fixture("duckdb"));
    const notes = ['{"a": 1.0, "b": 0.12345678901234567890123}', "null", null, "2.0"];
    expect(table.toRows().map((row) => row.notes)).toEqual([{ a: 1, b: expect.closeTo(0.123) }, null, null, 2]);
    expect(await texts(table, "notes")).toEqual(notes);
    expect(await texts(table, "lists")).toEqual([["1.0", "null", null], [], null, null]);
    expect(await texts(Table.concat([table.take([3, 1]), table]), "notes")).toEqual(["2.0", "null", ...notes]);
    expect(await texts(Table.fromRows([{ notes: table.row(0).notes }]), "notes")).toEqual([notes[0]]);
    (table.row(0).notes as { b: number }).b = 5;
    expect(await texts(table, "notes")).toEqual(['{"a":1,"b":5}', ...notes.slice(1)]);
  });

  it("may have Arrow types that we do not know, such as the Int128 of polars", async () => {
    const arrowNote = async (bytes: Uint8Array) => (await footerOf(bytes)).notes.get("ARROW:schema") as string;
    const table = await readParquet(fixture("polars"));
    const schema = [
      { name: "wide", type: "bytes" },
      { name: "wait", type: "int64", timeUnit: "ms" },
    ];
    expect([table.schema, (await again(table)).toRows()]).toEqual([schema, table.toRows()]);
    const [wide] = readArrowFields(await arrowNote(await writeParquet(table)));
    expect(wide!.type).toMatchObject({ bitWidth: 128, signed: true });

    // No writer has integers of 96 bits yet.
    const note = await arrowNote(fixture("polars"));
    const changed = Buffer.from(note, "base64");
    changed[changed.lastIndexOf(Buffer.of(128, 0, 0, 0))] = 96;
    expect(readArrowFields(changed.toString("base64")).map(({ name }) => name)).toEqual(["wait"]);
    const file = fixture("polars").toString("latin1").replace(note, changed.toString("base64"));
    expect((await readParquet(Buffer.from(file, "latin1"))).schema).toEqual(schema);
  });

  it("is filtered by a long list of ids, whether they are numbers or bigint", async () => {
    const ids = Array.from({ length: 50_000 }, (_, at) => at);
    const table = Table.fromColumns({ id: [...ids, 2n ** 60n, 2n ** 60n + 1n] });
    const unwanted = [...ids.slice(2), 1n, 2 ** 60, Number.NaN];
    const kept = await readParquet(await writeParquet(table), { filters: [["id", "not in", unwanted]] });
    expect([...kept.column("id").values]).toEqual([0, 2n ** 60n + 1n]);
  });
});

it("selects columns of several levels by their values", async () => {
  const row = async (columns: never) => Object.values((await readParquet(fixture("levels"), { columns })).row(0));
  expect(await row({ dataset: "meas", column: ["ra", "dec"] } as never)).toEqual([3, 2, 1]);
  expect(await row([["ref", "g", "it's"]] as never)).toEqual([4]);
  await expect(row({ filter: "g" } as never)).rejects.toThrow("They have dataset, band, column");
  await expect(row({ dataset: "mes" } as never)).rejects.toThrow('Did you mean "meas"?');
});

describe("a large table", () => {
  it("has its numbers in typed arrays, with or without missing cells", async () => {
    const table = await again(Table.fromColumns({ id: [1, 2], big: [2n ** 60n, 2n ** 61n], flux: [0.5, null] }));
    expect(table.columns.map(({ values }) => ArrayBuffer.isView(values))).toEqual([true, true, false]);
    expect(Table.fromColumns({ id: table.column("id").values }).schema).toEqual([{ name: "id", type: "int64" }]);
    for (const one of [table, await again(table)]) {
      expect(one.typedColumn("flux")).toEqual({
        values: Float64Array.of(0.5, Number.NaN),
        missing: Uint8Array.of(0, 1),
      });
      expect(one.typedColumn("id").values).toEqual(BigInt64Array.of(1n, 2n));
    }
  });

  it("is read back however well it packs, also by row groups and by columns alone", async () => {
    const flags = new Uint8Array(1_100_000);
    for (let row = 0; row < flags.length; row += 9001) flags[row] = 1;
    const bytes = await writeParquet(Table.fromColumns({ a: flags, b: flags }));
    const whole = sourceOfBytes(bytes, "flags");
    const parts: Table[] = [];
    for await (const part of readParquetRowGroups(whole, { columns: "b" })) parts.push(part);
    expect(parts.map(({ length }) => length)).toEqual([1_000_000, 100_000]);
    expect(Buffer.compare(Table.concat(parts).column("b").values as Uint8Array, flags)).toBe(0);
    expect(bytes.length).toBeLessThan(10_000);
  });
});

it("refuses to join columns whose units differ", () => {
  const table = (unit: string) => Table.fromColumns({ flux: [1.5] }, { columns: { flux: { unit } } });
  expect(() => Table.concat([table("nJy"), table("Jy")])).toThrow("in nJy and in Jy");
});

it("stamps an astropy table with its own provenance, in place of any other", async () => {
  const butler = await repo();
  await addType(butler, "stars", ["detector"], "ArrowAstropy");
  const first = await butler.put(Table.fromRows([{ a: 1 }], { meta: { survey: "x" } }), "stars", { detector: 0 });
  const [[unread], output] = [await putStats(butler, 0), await refOf(butler, "stars", { detector: 1 })];
  const quantum = new Quantum({
    taskName: "Copy",
    dataId: output.dataId,
    inputs: new Map([["all", [first, unread!]]]),
    outputs: new Map([["stars", [output]]]),
  });
  const own = await QuantumBackedButler.initialize(butler.root, quantum, {
    dimensions: butler.dimensions,
    quantumId: "q",
  });
  await own.put(await own.get(first), output);
  expect((await own.get<Table>(output)).meta).toEqual({
    survey: "x",
    "LSST.BUTLER.ID": output.id,
    "LSST.BUTLER.RUN": "run/1",
    "LSST.BUTLER.DATASETTYPE": "stars",
    "LSST.BUTLER.DATAID.DETECTOR": 1,
    "LSST.BUTLER.DATAID.INSTRUMENT": "Cam",
    "LSST.BUTLER.QUANTUM": "q",
    "LSST.BUTLER.N_INPUTS": 1,
    "LSST.BUTLER.INPUT.0.ID": first.id,
    "LSST.BUTLER.INPUT.0.RUN": "run/1",
    "LSST.BUTLER.INPUT.0.DATASETTYPE": "stars",
  });
});

it("reads a stamp's inputs in their order and with their types, however they are spelt", () => {
  for (const [run, value] of [
    ["u/me/run-1.a", "u/me/run-1.a"],
    ["2025", 2025],
    ["'2025'", "2025"],
  ]) {
    const pairs = ["a: 1", "LSST.BUTLER.INPUT.0.ID: x1", `LSST.BUTLER.INPUT.0.RUN: ${run}`, "z: 2.5"];
    for (const spell of [(pair: string) => pair, (pair: string) => `{${pair}}`]) {
      const header = ["%ECSV 1.0", "---", "datatype:", "- {name: a, datatype: int64}", "meta: !!omap"];
      const lines = [...header, ...pairs.map((pair) => `- ${spell(pair)}`), "schema: astropy-2.0"];
      const { meta } = parseEcsv(`${lines.map((line) => `# ${line}\n`).join("")}a\n1\n`);
      expect(Object.entries(meta)).toEqual([
        ["a", 1],
        ["LSST.BUTLER.INPUT.0.ID", "x1"],
        ["LSST.BUTLER.INPUT.0.RUN", value],
        ["z", 2.5],
      ]);
    }
  }
});

it("keeps the whole floats of JSON that Python wrote", () => {
  const text = '{"a":[2.0,2,-0.0,10.05,"2.0"],"b":{"c":1234567890123456.0,"d":12345678901234567890}}';
  expect(stringifyJson(parseJson(text, { rememberTypes: true }))).toBe(text);
});
