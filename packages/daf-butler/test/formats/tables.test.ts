import { describe, expect, it } from "vitest";
import { formatCsv, formatEcsv, parseCsv, parseEcsv, readParquet, Table, writeParquet } from "../../src/index.ts";

const everything = Table.fromColumns(
  {
    id: [1, 2n ** 62n + 1n, null],
    small: Int8Array.of(-1, 0, 127),
    unsigned: [0, 2n ** 64n - 1n, 5],
    flux: Float32Array.of(0.1, Number.NaN, -Infinity),
    ra: [1.5, null, 1e-7],
    name: ['a "b", c', "#é\nx", null],
    flag: [true, false, null],
    seen: [new Date("1960-01-02T03:04:05.678Z"), null, new Date(0)],
    exact: [1_600_000_000_123_456_789n, -1n, null],
    grid: [
      [
        [1, 2],
        [3, 4],
      ],
      [
        [5, 6],
        [7, 8],
      ],
      [
        [9, 0],
        [1, 2],
      ],
    ],
    ragged: [[1.5], [], null],
    extra: [{ a: [1] }, null, { b: "c" }],
  },
  {
    columns: { flux: { unit: "nJy", description: "PSF flux", format: "%.2f" }, exact: "datetime" },
    meta: { survey: "x", n: [1] },
  },
);

describe("Table", () => {
  const stars = Table.fromRows([{ id: 1, mag: 20.5 }, { id: 2, mag: 18 }, { id: 3 }]);

  it("infers types and gives rows back", () => {
    expect(stars.schema).toEqual([
      { name: "id", type: "int64" },
      { name: "mag", type: "float64" },
    ]);
    expect(
      stars
        .filter((row) => row.id > 1)
        .select(["mag"])
        .toRows(),
    ).toEqual([{ mag: 18 }, { mag: null }]);
    expect(Table.concat([stars, stars.take([0])]).column("id").values).toEqual([1, 2, 3, 1]);
  });

  it("refuses what a file would change", () => {
    expect(() => Table.fromColumns({ a: [1], b: [] })).toThrow('"b" has 0 rows');
    expect(() => Table.fromColumns({ a: [1, "x"] })).toThrow("mixes");
    expect(() => Table.fromColumns({ a: [300] }, { columns: { a: "uint8" } })).toThrow("cannot hold the number 300");
    expect(() => stars.column("mags" as "mag")).toThrow('Did you mean "mag"?');
  });
});

describe.each([
  ["ECSV", async (table) => parseEcsv(formatEcsv(table))],
  ["Parquet", async (table) => readParquet(await writeParquet(table))],
])("%s", (_, roundTrip) => {
  it.each([[[0, 1, 2]], [[]]])("keeps the types, units, metadata and cells of rows %j", async (rows) => {
    const table = everything.take(rows);
    const read = await roundTrip(table);
    expect(read.schema).toEqual(table.schema);
    expect(read.meta).toEqual(table.meta);
    expect(read.toRows()).toEqual(table.toRows());
  });
});

describe("Parquet", () => {
  it("selects columns by pattern, with the index, and filters rows", async () => {
    const bytes = await writeParquet(new Table(everything.columns, { index: ["id"] }));
    const read = await readParquet(bytes, {
      columns: ["ra", "fl*"],
      filters: [
        ["small", "in", [-1, 127]],
        ["ra", ">", 1],
      ],
    });
    expect(read.toRows()).toEqual([{ ra: 1.5, flux: Math.fround(0.1), flag: true, id: 1 }]);
    expect(read.index).toEqual(["id"]);
    await expect(readParquet(bytes, { columns: "flx" })).rejects.toThrow('Did you mean "flux"?');
    await expect(readParquet(bytes.subarray(0, 99))).rejects.toThrow("cannot be read as Parquet");
  });
});

describe("CSV", () => {
  it("reads what spreadsheets save", () => {
    const table = parseCsv(
      Buffer.from('\ufefffile, n,x\r\n"a,""b""\nc", 007,\r\n\r\n# note\r\nd e,9007199254740993,1e3'),
    );
    expect(table.toRows()).toEqual([
      { file: 'a,"b"\nc', n: 7, x: null },
      { file: "d e", n: 9007199254740993n, x: 1000 },
    ]);
    expect(parseCsv("n\n007\n", { types: "string" }).toRows()).toEqual([{ n: "007" }]);
  });

  it("names the line of a mistake", () => {
    expect(() => parseCsv('a,b\n"x\ny",2\n3\n', { file: "t.csv" })).toThrow("t.csv:4: This row has 1 fields");
    expect(() => parseCsv('a\n"x\n', { file: "t.csv" })).toThrow("t.csv:2: A quote opens");
    expect(() =>
      parseEcsv("# %ECSV 1.0\n# ---\n# datatype:\n# - {name: a, datatype: int8}\na\nx\n", { file: "t" }),
    ).toThrow("t:6:");
  });

  it("counts lines past comments, blank lines and line ends in quotes", () => {
    const text = '# "note\r\na,b\r\n\r\n"x\r\ny",2\r\n# more\r\n';
    expect(() => parseCsv(`${text}3\r\n`, { file: "t" })).toThrow("t:7: This row has 1 fields");
    expect(() => parseCsv(`${text}"3" x,4\r\n`, { file: "t" })).toThrow("t:7: Text follows a closing quote");
    expect(() => parseCsv(`${text}#3,4`, { file: "t" })).toThrow("t:7: This line may be a row or a comment");
    expect(parseCsv(`${text}#3,4\r\n5" lens,6`, { comments: "spaced" }).column("a").values).toEqual([
      "x\r\ny",
      "#3",
      '5" lens',
    ]);
  });

  it("reads ECSV whose columns are lined up with spaces", () => {
    const header = "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: a, datatype: string}\n# - {name: b, datatype: int8}\n";
    expect(parseEcsv(`${header}  a     b\n  # note\n"x y"   1 \n   \n  z    ""\n`).toRows()).toEqual([
      { a: "x y", b: 1 },
      { a: "z", b: null },
    ]);
  });

  it("never starts a formula", () => {
    const table = Table.fromColumns({ "=h": ["=1+1", "@a", "-x", " +y", "-5"], n: [-1, 2, 3, 4, 5] });
    expect(formatCsv(table)).toBe("'=h,n\n'=1+1,-1\n'@a,2\n'-x,3\n' +y,4\n-5,5\n");
  });
});
