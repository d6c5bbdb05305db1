import { expectTypeOf, it } from "vitest";
import { argument, defineCommand, option, optionGroup, transferOption, type ValuesOf } from "../src/index.ts";

it("infers a command's values from its declaration", () => {
  const group = optionGroup("Group", { jobs: option.integer("-j", "").default(1), all: option.flag("--all", "") });
  expectTypeOf<ValuesOf<typeof group>>().toEqualTypeOf<{ readonly jobs: number; readonly all: boolean }>();
  defineCommand({
    description: "",
    examples: [""],
    arguments: { repo: argument.text("REPO", ""), extra: argument.text("EXTRA", "").optional() },
    options: {
      ...group,
      mode: option.choice("--mode", "", ["a", "b"]),
      length: option.text("--name", "").map((name) => name.length),
      run: option.text("--run", "").required(),
      names: option.list("--names", ""),
      transfer: transferOption,
    },
    run(values) {
      expectTypeOf(values.repo).toEqualTypeOf<string>();
      expectTypeOf(values.extra).toEqualTypeOf<string | undefined>();
      expectTypeOf(values.mode).toEqualTypeOf<"a" | "b" | undefined>();
      expectTypeOf(values.length).toEqualTypeOf<number | undefined>();
      expectTypeOf(values.run).toEqualTypeOf<string>();
      expectTypeOf(values.names).toEqualTypeOf<string[]>();
      // @ts-expect-error: no such option was declared
      values.missing;
    },
  });
});

it("refuses a command without an example, and a default outside the choices", () => {
  // @ts-expect-error: there must be at least one
  defineCommand({ description: "", examples: [], run() {} });
  // @ts-expect-error: "c" is no choice
  option.choice("--mode", "", ["a", "b"]).default("c");
});
