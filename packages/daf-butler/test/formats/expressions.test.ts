import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { DataIdMatch, ExpressionError, formatExpression, parseExpression } from "../../src/index.ts";

const seed = 11;
const shape = (text) =>
  JSON.stringify(parseExpression(text), (key, value) =>
    key === "start" || key === "end" ? undefined : typeof value === "bigint" ? `${value}n` : value,
  );

describe("the parser", () => {
  it.each([
    ["a or b and not c = 1", "a OR (b AND (NOT (c = 1)))"],
    ["a - b - c * -d % 2 < 1", "((a - b) - ((c * (-d)) % 2)) < 1"],
    ["a + 1 not in (1 .. 9 : 2, -3..-1, - 4)", "(a + 1) NOT IN (1..9:2, -3..-1:1, -4)"],
    ["a = null", "a = NULL"],
    ["id = uuid('{0123456789ABCDEF0123456789abcdef}')", "id = UUID('01234567-89ab-cdef-0123-456789abcdef')"],
  ])("reads %s", (text, explicit) => expect(shape(text)).toBe(shape(explicit)));

  it("keeps places, big integers and the kind of a number", () => {
    expect(parseExpression(" a.b = 9007199254740993")).toMatchObject({
      start: 1,
      end: 23,
      left: { name: "a.b" },
      right: { value: 9007199254740993n, start: 7 },
    });
    expect(parseExpression("1e0")).toMatchObject({ value: 1, isInteger: false });
    expect(parseExpression(" \n")).toBeUndefined();
  });

  it.each([
    ["visit = ^", "ends where a value"],
    ['band = ^"r"', "single quotes"],
    ["band = ^'r", "no closing quote"],
    ["a ^== 1", '"="'],
    ["a ^IS NULL", "= NULL"],
    ["1 < a ^< 3", "chained"],
    ["a = ^1..3", "IN (1..10)"],
    ["a IN (^1..3:0)", "stride"],
    ["a IN (^)", "a value"],
    ["r OVERLAPS ^CIRCEL(1, 2, 3)", 'Did you mean "CIRCLE"'],
    ["r OVERLAPS ^POINT(1)", "POINT(ra, dec)"],
    ["t < ^T'2020-13-01'", "no such date"],
  ])("points at the mistake in %s", (marked, problem) => {
    const text = marked.replace("^", "");
    const column = marked.endsWith("^") ? text.trimEnd().length : marked.indexOf("^");
    expect(() => parseExpression(text)).toThrow(problem);
    expect(() => parseExpression(text)).toThrow(`\n  ${text}\n  ${" ".repeat(column)}^`);
  });

  it("limits depth and length, but not long flat lists", () => {
    for (const text of ["(".repeat(9999), "NOT ".repeat(9999), "-".repeat(9999), `1${"+1".repeat(9999)}`]) {
      expect(() => parseExpression(text)).toThrow("levels deep");
    }
    expect(() => parseExpression(" ".repeat(1_000_001))).toThrow("longer than");
    expect(parseExpression(Array(5000).fill("a = 1").join(" OR "))).toHaveProperty("operands.length", 5000);
  });

  it("prints text that parses to the same tree", () => {
    const { text } = fc.letrec((tie) => ({
      text: fc.oneof(
        { maxDepth: 5 },
        fc.constantFrom("a", "b.c", ":d", "1", "-2", "1e22", "3.", "'it''s'", "NULL", "T'2020-01-01'", "glob(a, 'x*')"),
        fc
          .tuple(tie("text"), fc.constantFrom(..."+-*/%<=", "AND", "OR", "OVERLAPS", ","), tie("text"))
          .map((parts) => `(${parts.join(" ")})`),
        fc
          .tuple(fc.constantFrom("(NOT #)", "-#", "(# NOT IN (1..5:2, :x))", "POINT(#, 1)"), tie("text"))
          .map(([outer, inner]) => outer.replace("#", inner)),
      ),
    }));
    fc.assert(
      fc.property(text, (written) => shape(formatExpression(parseExpression(written))) === shape(written)),
      { seed, numRuns: 1000 },
    );
  });

  it("throws nothing but its own error", () => {
    const soup = fc.string({
      unit: fc.constantFrom(..."()',.:-+1e aT=<!\n😀", " IN ", " NOT ", "..", "UUID(", "GLOB("),
    });
    for (const text of fc.sample(soup, { seed, numRuns: 3000 })) {
      try {
        parseExpression(text);
      } catch (error) {
        expect(error, text).toBeInstanceOf(ExpressionError);
      }
    }
  });
});

describe("DataIdMatch", () => {
  const dataId = { instrument: "HSC", detector: 7, visit: 2n ** 60n + 1n };

  it.each([
    ["", true],
    ["detector IN (1..9:3)", true],
    ["detector NOT IN (1..9:2, 4)", false],
    ["detector / 2 = 3.5", true],
    ["-detector % 3 = 2", true],
    ["visit % 2 = 1 AND visit > 1152921504606846976", true],
    ["instrument = 'A' OR NOT detector = 7.0", false],
    ["GLOB(instrument, '*?C')", true],
    ["GLOB(instrument, 'H\\*')", false],
    ["detector IN (:some)", true],
  ])("evaluates %j", (text, matches) =>
    expect(new DataIdMatch(text, { bind: { some: [6, 7] } }).match(dataId)).toBe(matches),
  );

  it("explains what it cannot evaluate", () => {
    expect(() => new DataIdMatch("detector = 7 OR detecter = 1").match(dataId)).toThrow('Did you mean "detector"?');
    expect(() => new DataIdMatch("detector + 1").match(dataId)).toThrow("not a condition");
    expect(() => new DataIdMatch("detector % 0 = 1").match(dataId)).toThrow("divides by zero");
  });
});
