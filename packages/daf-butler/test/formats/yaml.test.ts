import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  decodeText,
  parseJson,
  parseYaml,
  parseYamlDocument,
  readText,
  sourceOfBytes,
  stringifyJson,
  stringifyYaml,
  YamlFloat,
  YamlTagged,
} from "../../src/index.ts";

const seed = 20;
const awkward = fc.string({
  unit: fc.constantFrom(..."ay1e0_.-+:# \n'\"\\[{*&!|>~=<,?\t\u0085é😀", "no", "null", "<<", "2020-01-01"),
});
const big = fc.bigInt({ min: 2n ** 53n, max: 2n ** 70n });
const { data } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(awkward, fc.double(), fc.integer(), big, fc.boolean(), fc.constant(null)),
    fc.array(tie("data"), { maxLength: 4 }),
    fc.dictionary(fc.oneof(awkward, fc.constantFrom("a", "b", "__proto__")), tie("data"), { maxKeys: 4 }),
  ),
}));

describe("YAML", () => {
  it.each([
    ["y", "y"],
    ["yes", true],
    ["Off", false],
    ["~", null],
    ["", null],
    ["1e5", "1e5"],
    ["1.0e5", "1.0e5"],
    ["1.0e+5", 1e5],
    ["1_53", 153],
    ["017", 15],
    ["019", "019"],
    ["0o17", "0o17"],
    ["-0x1F", -31],
    ["1:30", 90],
    ["-.inf", -Infinity],
    [".NaN", Number.NaN],
    ["9007199254740993", 9007199254740993n],
    ["'1'", "1"],
    ["!!str 1", "1"],
    ["!!float 1", 1],
    ["!!int '3'", 3],
    ["2020-01-02", new Date("2020-01-02")],
    ["2020-01-02 03:04:05.6 -2", new Date("2020-01-02T05:04:05.600Z")],
    ["!!binary |\n  AQID", Uint8Array.of(1, 2, 3)],
    ["!!set {a, b}", new Set(["a", "b"])],
  ])("reads %j as PyYAML does", (text, value) => {
    expect(parseYaml(`key: ${text}\n`)).toEqual({ key: value });
    expect(parseYaml(`---\nkey: ${text}`)).toEqual({ key: value });
  });

  it("merges mappings, with own keys and earlier sources winning", () => {
    const text = "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc:\n  x: 3\n  <<: [*a, *b]\n";
    expect(parseYaml(text)).toMatchObject({ c: { x: 3, y: 1, z: 2 } });
  });

  it("lets a closing bracket stand under its key, as Rubin's pipelines have it", () => {
    const text = "k:\n  a: [\n    1,\n\n    2,\n  ]\n  c: {\n    d: 'p\n      q'\n  }\n";
    expect(parseYaml(text)).toEqual({ k: { a: [1, 2], c: { d: "p q" } } });
  });

  it.each([
    ["k:\n  a: [\n1,\n]\n", /^YAML:3:.*indented/],
    ["k: 'a\nb'\n", /^YAML:1:.*Indent the lines inside quotes/],
  ])("says that the lines of %j need indenting", (text, message) => {
    expect(() => parseYaml(text)).toThrow(message);
  });

  it.each([
    ["k: a\u0085l: b\n", { k: "a", l: "b" }],
    ["k: |\n  a", { k: "a" }],
    ["k: ! '1'\n", { k: 1 }],
    ["k: [!!float 1, !!str , {a}]\n", { k: [1, "", { a: null }] }],
  ])("reads %j as PyYAML does, where the standard differs", (text, value) => {
    expect(parseYaml(text)).toEqual(value);
  });

  it("names the file and line of a mistake", () => {
    const read = (text: string) => () => parseYaml(text, { file: "p.yaml", duplicateKeys: "refuse" });
    expect(read("a: 1\nb: c: d\n")).toThrow(/^p\.yaml:2:/);
    expect(read("a: 1\nb: [1\nc: 2\n")).toThrow(/^p\.yaml:3:/);
    expect(read("a: 1\nb: !!python/object:os.system x\n")).toThrow(/^p\.yaml:2:.*not supported/);
    expect(read("a: 1\na: 2\n")).toThrow(/^p\.yaml:2:1.*twice/);
    expect(read("a: 1\nb: c\u2028\n")).toThrow(/^p\.yaml:2:5.*line separator/);
    expect(read("a: 2020-02-30\n")).toThrow("not a date");
    expect(read("a: &a [*a]\n")).toThrow("anchor &a");
    expect(read("a: 1\n---\nb: 2\n")).toThrow("second document");
    expect(read(`${"[".repeat(5000)}${"]".repeat(5000)}`)).toThrow("nested");
  });

  it("finds the line of a value", () => {
    const document = parseYamlDocument("# note\ntasks:\n  a:\n    - 1\n    - x: 2\n", { file: "p.yaml" });
    expect(document.placeOf(["tasks", "a", 1, "x"])).toBe("p.yaml:5");
    expect(document.errorAt(["tasks", "a", "absent"], "No.").message).toBe("p.yaml:3:3: No.");
  });

  it("refuses aliases that expand without bound", () => {
    const levels = Array.from({ length: 12 }, (_, n) => `l${n + 1}: &l${n + 1} [${Array(9).fill(`*l${n}`)}]`);
    expect(() => parseYaml(`l0: &l0 x\n${levels.join("\n")}`)).toThrow("Aliases expand");
  });

  it("reads and writes tags, floats and keys that are not text", () => {
    const tagged = [new YamlTagged("!t", "x y"), new YamlTagged("a.B", { c: [1] }), new YamlTagged("!l", [1, [2]])];
    expect(parseYaml(stringifyYaml(tagged), { unknownTags: "keep" })).toEqual(tagged);
    expect(parseYaml("a: !twice x\n", { tags: { "!twice": (text) => `${text}${text}` } })).toEqual({ a: "xx" });
    expect(stringifyYaml({ b: new YamlFloat(30), a: ["1_53", "y", 1e-7] }, { sortKeys: true })).toBe(
      "a:\n- '1_53'\n- y\n- 1.0e-07\nb: 30.0\n",
    );
    expect(parseYaml(stringifyYaml(new Map([[1, "a"]])), { typedKeys: true })).toEqual(new Map([[1, "a"]]));
    expect(() => stringifyYaml({ a: () => 1 })).toThrow("cannot be written");
  });

  it("reads back whatever it writes", () => {
    fc.assert(
      fc.property(data, (value) => void expect(parseYaml(stringifyYaml(value))).toEqual(value)),
      { seed, numRuns: 1500 },
    );
  });
});

describe("JSON", () => {
  it("keeps NaN, infinities and big integers in Python's spelling", () => {
    const value = {
      a: [Number.NaN, -Infinity, 2n ** 63n, -(2n ** 60n), 0.1234567890123456],
      b: "NaN 12345678901234567890",
    };
    const text =
      '{"a":[NaN,-Infinity,9223372036854775808,-1152921504606846976,0.1234567890123456],"b":"NaN 12345678901234567890"}';
    expect(stringifyJson(value)).toBe(text);
    expect(parseJson(text)).toEqual(value);
    expect(stringifyJson([Infinity], { nonFinite: "strings" })).toBe('["Infinity"]');
    expect(() => parseJson("{NaN", { file: "x.json" })).toThrow("x.json is not valid JSON");
  });

  it("reads back whatever it writes", () => {
    fc.assert(
      fc.property(data, (value) => void expect(parseJson(stringifyJson(value))).toEqual(value)),
      { seed, numRuns: 500 },
    );
  });
});

it("decodes the text files that editors save", () => {
  expect(decodeText(Buffer.from("\ufeffa: é"))).toBe("a: é");
  expect(decodeText(Buffer.from("\ufeffa: é", "utf16le"))).toBe("a: é");
  expect(decodeText(Buffer.from("\ufeffa: é", "utf16le").swap16())).toBe("a: é");
  expect(() => parseYaml(Buffer.from("a: 1", "utf16le"), { file: "u.yaml" })).toThrow(/^u.yaml .*unmarked UTF-16/);
  expect(() => decodeText(Buffer.from("a\nb: é", "latin1"), "old.yaml")).toThrow("old.yaml is not UTF-8 text (line 2)");
});

it("refuses a stored text with bad bytes instead of replacing them", async () => {
  const source = sourceOfBytes(Buffer.from("a\nb\n30\xb0", "latin1"), "notes.txt");
  await expect(readText(source)).rejects.toThrow("notes.txt is not UTF-8 text (line 3)");
});

it.each([
  ["filter:\u00a0 WHEEL # a note\ntype: flat\n", 1],
  ["# A map.\nfiles:\n  a:\u00a0 1 # a note\n\n  # More.\n  b: 2\n", 3],
])("names the no-break space of a key that has a comment, in %j", (text, line) => {
  expect(() => parseYaml(text, { file: "map.yaml" })).toThrow(new RegExp(`^map.yaml:${line}:.* no-break space`));
});
