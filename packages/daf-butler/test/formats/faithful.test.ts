// Values keep their meaning on their way through a file.
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import {
  formatEcsv,
  parseCsv,
  parseEcsv,
  parseYaml,
  parseYamlDocument,
  stringifyYaml,
  Table,
} from "../../src/index.ts";
import { refOf, repo, scratch, writeFile } from "../butler/fixture.ts";

describe("explicit YAML tags", () => {
  it.each([
    ["!!float nan", Number.NaN],
    ["!!float 'NaN'", Number.NaN],
    ["!!float inf", Infinity],
    ["!!float -Infinity", -Infinity],
    ["!!float 1e5", 1e5],
    ["!!float 1_0", 10],
    ["!!int 0o17", 15],
    ["!!int 1:99", 159],
    ["!!bool yEs", true],
    ["!!timestamp 2020-1-2", new Date("2020-01-02")],
  ])("read %s", (text, value) => expect(parseYaml(text)).toEqual(value));

  it.each(["!!float 0x10", "!!float ''", "!!float '1:'", "!!int 1.0", "!!int 08"])("refuse %s", (text) => {
    expect(() => parseYaml(text)).toThrow("is not a");
  });
});

describe("YAML that Python wrote", () => {
  const TEXT =
    "gains:\n  1: 1.0\n  2: 2.5\n  '3': 3\nflags:\n  true:\n  - 2.0\n  - 2\nday: 2020-01-02\nat: 2020-01-02 03:04:05.678901\n";

  it("keeps its integer keys, floats and dates through get and put", async () => {
    const butler = await repo();
    const refs = await refOf(butler, "stats", { detector: 0 });
    await butler.ingest([{ path: writeFile(join(scratch(), "a.yaml"), TEXT), refs }], { transfer: "copy" });
    const value = await butler.get<{ gains: Record<number, number> }>(refs);
    expect(value.gains).toEqual({ 1: 1, 2: 2.5, 3: 3 });
    expect(new TextDecoder().decode(await butler.getBytes(await butler.put(value, "stats", { detector: 1 })))).toBe(
      TEXT,
    );
  });

  it("shows the changes that were made to it", () => {
    const value = parseYaml("a: 1.0\nb: 1.0\nday: 2020-01-02\n", { rememberTypes: true }) as { day: Date };
    value.day.setUTCHours(6);
    expect(stringifyYaml(Object.assign(value, { a: 2, b: "x" }))).toBe(
      "a: 2.0\nb: x\nday: 2020-01-02 06:00:00+00:00\n",
    );
    const document = parseYamlDocument("a: [1, 1.0]", { rememberTypes: true });
    expect([0, 1].map((index) => document.isWholeFloat(["a", index]))).toEqual([false, true]);
  });

  it("is refused if two of its keys would become one", () => {
    expect(() => parseYaml("1: a\n'1': b\n", { rememberTypes: true })).toThrow("with and without quotes");
  });
});

it("ECSV is exact, or on request guarded against formulas", () => {
  const names = ["=1+1", "a,@SUM(1)", "-05:30:00", "-5", "plain"];
  const table = Table.fromColumns({ name: names });
  expect(parseEcsv(formatEcsv(table)).column("name").values).toEqual(names);
  const guarded = parseEcsv(formatEcsv(table, { guardFormulas: true }));
  expect(guarded.column("name").values).toEqual(["'=1+1", "a,'@SUM(1)", "'-05:30:00", "-5", "plain"]);
});

it("a line of CSV that may be a row is not dropped as a comment", () => {
  const text = "name,n\n# A remark, really.\n#1,5\nb,6\n";
  expect(() => parseCsv(text)).toThrow("CSV:3: This line may be a row or a comment");
  expect(parseCsv(text, { comments: "spaced" }).length).toBe(2);
  expect(parseCsv(text, { comments: "any" }).length).toBe(1);
});
