import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { parseYaml, YamlError } from "../../packages/daf-butler/src/index.ts";
import { scratch, theirs } from "./peer.ts";

const words = [
  ..."a b 1 -1 0 00 08 0_ 0b1 1_ 1:30 0:30 1:60 1. ._ -.5 .5 +.inf -.nan 1e3 1.5e+3 190:20:30.15 yes n ~ null = <<".split(
    " ",
  ),
  ..."2020-01-02 2020-01-02T03:04:05.678Z é 😀 a:b a#b http://x/y?z=1 -a ?a :a a? a,b %a @a `a".split(" "),
  ...["x y", "2020-1-2 3:04:05"],
];
const marks = [
  ..." \n\t\r\u0085\ufeff\u3000:-?,[]{}'\"\\|",
  ...[" ", "  ", "\n", "\n ", "\n  ", "\n    ", "\n\n", "\r\n", ": ", ":\n  ", "- ", "? ", ", ", "''", "# c", " # c"],
  ...["\\n", "\\\n", "\\x41", "\\u00e9", "\\ ", "\\/", "\\N", "\\_", "\\\t", "&x ", "&x", "*x", "*x ", "&y.z ", "! "],
  ..."str int float bool null map seq set omap pairs timestamp merge".split(" ").map((tag) => `!!${tag} `),
  ...["|\n ", ">\n ", "|-\n ", ">+\n ", "|2\n  ", ">1-\n ", "---", "--- ", "---\n", "...", "...\n"],
  ...["%YAML 1.1\n---\n", "%TAG ! tag:yaml.org,2002:\n---\n", "%X y\n---\n"],
];
const settings = [
  "@",
  "k: @\n",
  "- @\n",
  "[@]",
  "{@}\n",
  'k: "@"\n',
  "k: '@'\n",
  "k: |\n @\n",
  "k: >\n @",
  'k: "\u2028@\u2029"',
];
const documents = [
  "a: 1\nb:\n  - x\n  - y: 2\n    z: [1, 2]\n",
  "k: &x {p: 1, q: 'r s'}\nm:\n  <<: *x\n  t: \"u v\"\n",
  "a: |\n  one\n   two\n\n  three\nb: >\n  one\n  two\n\n    in\n  three\n",
  "- [a, b: c, {d: e}]\n- ? k\n  : v\n- 'x\n  y'\n- \"p\n  q\"\n",
  "a: one\n  two\n\n  three\nb: [x,\n  y z]\n",
];

const piece = fc.oneof(fc.constantFrom(...words), fc.constantFrom(...marks), fc.constantFrom(...marks));
const jumbled = fc
  .tuple(fc.constantFrom(...settings), fc.array(piece, { minLength: 1, maxLength: 6 }))
  .map(([setting, pieces]) => setting.replace("@", () => pieces.join("")));
const edited = fc
  .tuple(fc.constantFrom(...documents), fc.array(fc.tuple(fc.nat(200), fc.nat(2), piece), { maxLength: 3 }))
  .map(([document, edits]) =>
    edits
      .reduce((letters, [at, cut, text]) => letters.toSpliced(at % letters.length, cut, text), [...document])
      .join(""),
  );

/** The form that the oracle prints. */
function described(value) {
  if (Array.isArray(value)) return value.map(described);
  if (value instanceof Set) return { set: [...value].map(described) };
  if (value instanceof Date) return { date: Number(value) };
  if (typeof value === "bigint") return { integer: String(value) };
  if (typeof value === "number")
    return {
      number: Number.isNaN(value) ? "nan" : Buffer.from(Float64Array.of(value).buffer).reverse().toString("hex"),
    };
  if (typeof value !== "object" || value === null) return value;
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return { pairs: entries.map(described) };
}
const hasDateKey = (value) =>
  typeof value === "object" &&
  value !== null &&
  ((value.set ?? value.pairs?.map(([key]) => key) ?? []).some((key) => key?.date !== undefined) ||
    Object.values(value).some(hasDateKey));
const unordered = (value) =>
  JSON.stringify(value, (key, item) => (key === "pairs" || key === "set" ? item.map(unordered).sort() : item));

function generate(count: number): string[] {
  const runs = { seed: Number(process.env.YAML_SEED ?? 3), numRuns: Number(process.env.YAML_RUNS ?? count) };
  return [...new Set(fc.sample(fc.oneof(jumbled, edited), { ...runs, unbiased: true }))];
}

async function askPyYaml(texts: string[], ...words: string[]) {
  const file = join(scratch(), "texts.json");
  writeFileSync(file, JSON.stringify(texts));
  const oracle = join(import.meta.dirname, "oracles/yaml_meaning.py");
  return JSON.parse((await theirs("python", [oracle, file, ...words])).stdout);
}

/** Of the texts that PyYAML reads: how many they are, and which of them we read in another way or refuse. */
async function compare(texts: string[]) {
  const peer = await askPyYaml(texts);
  const [different, refused] = [[], []];
  texts.forEach((text, at) => {
    // As the manual says, a date that is a key stays text.
    if (hasDateKey(peer[at])) return;
    try {
      const ours = unordered({ value: described(parseYaml(text, { typedKeys: true })) });
      if (peer[at].length > 0 && !peer[at].map(unordered).includes(ours)) different.push(text);
    } catch (error) {
      if (!(error instanceof YamlError)) throw error;
      if (peer[at].length > 0) refused.push(text);
    }
  });
  return { read: peer.filter((meanings) => meanings.length > 0).length, different, refused };
}

it("reads whatever PyYAML writes", async () => {
  const texts = [...new Set<string>((await askPyYaml(generate(6000), "rewrite")).flat())];
  const { read, different, refused } = await compare(texts);
  expect(read).toBeGreaterThan(4000);
  expect({ different, refused }).toEqual({ different: [], refused: [] });
});

/** The places that the manual lists, where the standard gives a text another meaning than PyYAML does. */
const STANDARD_DIFFERS = [
  /^(?:\s|\u0085|#.*|%.*)+?\ufeff/,
  /[[{].*(?:\?|\s:)[^ \n]/s,
  /[&*][\w-]+[?:]/,
  /[|>].*[\n\r\u0085] +(?:[\n\r\u0085]|$)/s,
  /\\[\n\r\u0085][ \t]*[\n\r\u0085]/,
];

it("gives jumbled text the meaning that PyYAML gives it, or refuses it", async () => {
  const texts = generate(30_000).filter((text) => !STANDARD_DIFFERS.some((pattern) => pattern.test(text)));
  const { read, different, refused } = await compare(texts);
  expect(read).toBeGreaterThan(texts.length / 3);
  expect(different).toEqual([]);
  // A tenth of the texts have an unseen line separator, which is always refused.
  expect(refused.filter((text) => !/[\u2028\u2029]/.test(text)).length).toBeLessThan(read / 10);
});
