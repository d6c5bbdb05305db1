import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  decodeText,
  parseJson,
  parseYaml,
  parseYamlDocument,
  stringifyJson,
  stringifyYaml,
  YamlFloat,
  YamlTagged,
} from "../../src/index.ts";
import { scanBlockStyle } from "../../src/yaml/block-scanner.ts";
import { scanAny } from "../../src/yaml/full-scanner.ts";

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

  it("allows any indentation inside brackets and quotes", () => {
    const text = "k:\n  a: [\n1,\n\n  2,\n]\n  b: 'x\n y'\n  c: {\n  d: \"p\nq\"}\n";
    expect(parseYaml(text)).toEqual({ k: { a: [1, 2], b: "x y", c: { d: "p q" } } });
  });

  it.each([
    ["k: |\n  a", { k: "a" }],
    ["k: >\n  a\n  b\n  ", { k: "a b\n" }],
    ["k: |+\n  a\n\n   ", { k: "a\n\n " }],
    ["k:\n|\n  a\n", { k: "a\n" }],
    ["k: [+, -]\n", { k: ["+", "-"] }],
    ["k: [?a]\n", { k: [{ a: null }] }],
    ["k: &x a\n*x: b\n", { k: "a", a: "b" }],
    ["k: 'a''\nb'\n", { k: "a' b" }],
    ['k: "a\\\n\n  b"# note\n', { k: "a\nb" }],
    ["k: 'a \u2028  b'\n", { k: "a\u2028b" }],
    ["k: a\u0085l: b\n", { k: "a", l: "b" }],
    ["k: ! '1'\n", { k: 1 }],
  ])("reads %j as PyYAML does, where the standard differs", (text, value) => {
    expect(parseYaml(text)).toEqual(value);
  });

  it("reads a long list in brackets that is not indented", () => {
    const numbers = Array.from({ length: 5000 }, (_, n) => n);
    expect(parseYaml(`k:\n  a: [\n${numbers.join(",\n")}\n]\n`)).toEqual({ k: { a: numbers } });
  });

  it("allows a liberty in a text of megabytes, but not thousands", () => {
    const long = "x".repeat(3_000_000);
    expect(parseYaml(`a: ${long}\nb: [+, -]\n`)).toEqual({ a: long, b: ["+", "-"] });
    expect(() => parseYaml(`a: ${long}\nb: [${"-,".repeat(5000)}]\n`)).toThrow("not standard YAML");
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

  it("gives the same events on the fast path as the library does", () => {
    const line = fc.tuple(
      fc.constantFrom("", "", "", " ", "  ", "  ", "    "),
      fc.constantFrom("", "- ", "- - ", "-", "a: ", "a: ", "b:", "- a: ", "'k': ", "a : "),
      fc.constantFrom("", "", "", "", "!t ", "&x ", "&x !!str ", "!<a.B> ", "!t"),
      fc.constantFrom(
        "",
        "",
        "1",
        "x y ",
        "-1",
        "x:y",
        "x: y",
        "'a''b'",
        '"q"',
        "*x",
        "[]",
        "{}",
        "|",
        "|-",
        "# c",
        "x # c",
        "x#c",
        "'a'#c",
        "...",
        "a, [b]",
        "[a, b_1,2.5]",
        "[a] # c",
        "[a]#c",
        "[a]: b",
        "[a,]",
      ),
    );
    const texts = fc.oneof(
      fc
        .array(line, { minLength: 1, maxLength: 4 })
        .map((lines) => lines.map((parts) => `${parts.join("")}\n`).join("")),
      data.map((value) => stringifyYaml(value)),
    );
    const meaning = (events) => JSON.stringify(events.map(({ kind, text, tag, anchor }) => [kind, text, tag, anchor]));
    let taken = 0;
    for (const text of fc.sample(texts, { seed, numRuns: Number(process.env.YAML_RUNS ?? 8000) })) {
      const events = scanBlockStyle(text);
      if (!events) continue;
      taken++;
      expect(meaning(events), text).toBe(meaning(scanAny(text, text).events));
    }
    expect(taken).toBeGreaterThan(500);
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
  expect(decodeText(Buffer.from("a: é", "utf16le").swap16())).toBe("a: é");
  expect(() => decodeText(Buffer.from("a\nb: é", "latin1"), "old.yaml")).toThrow("old.yaml is not UTF-8 text (line 2)");
});

it.each([
  ["filter:\u00a0 WHEEL # a note\ntype: flat\n", 1],
  ["# A map.\nfiles:\n  a:\u00a0 1 # a note\n\n  # More.\n  b: 2\n", 3],
])("names the no-break space of a key that has a comment, in %j", (text, line) => {
  expect(() => parseYaml(text, { file: "map.yaml" })).toThrow(new RegExp(`^map.yaml:${line}:.* no-break space`));
});
