import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { quoteCommandLine } from "../src/framework/terminal.ts";
import {
  argument,
  butlerProgram,
  CommandError,
  defineCommand,
  formatTable,
  option,
  optionGroup,
  type ProgramDefinition,
  pipetaskProgram,
  splitCommas,
  splitKeyValues,
  toUpper,
} from "../src/index.ts";
import { run, scratch } from "./run.ts";

const show = defineCommand({
  description: "Show the values.",
  examples: ["demo show here"],
  arguments: { sources: argument.list("SOURCE", "From."), target: argument.text("TARGET", "To.") },
  options: {
    all: option.flag("-a, --all", "Everything."),
    noCheck: option.flag("--no-check", "Skip the check."),
    ...optionGroup("Tuning", {
      keep: option.toggle("--keep", "Keep it.").default(true),
      jobs: option.integer("-j, --jobs", "How many.", { min: 1 }).default(1).env("DEMO_JOBS"),
      mode: option.choice("--mode", "How.", ["fast", "SLOW"]),
      order: option.list("--order-by", "Keys.").completeWith(async ({ sources }) => [`${sources}.a`, "b"]),
      set: option.keyValues("--set", "Pairs."),
      name: option.text("--name", "A name.").map(toUpper),
    }),
  },
  run: (values, { print, given }) => print(JSON.stringify({ ...values, given: given.map(({ key }) => key) })),
});

const act = defineCommand({
  description: "Do one thing.",
  examples: ["demo act log"],
  arguments: { what: argument.text("WHAT", "Which.") },
  async run({ what }, context) {
    if (what === "refuse") throw new CommandError("It cannot be done.");
    if (what === "crash") throw new TypeError("oops");
    if (what === "ask") return (await context.confirm("Sure?")) ? 0 : 7;
    if (what === "nest") return context.run(demo, ["act", "log it"], { echo: true });
    context.progress("Working", { total: 2 }).update(2);
    context.log.debug("detail");
    context.log.info("news");
    context.log.write({ name: "task.sub", level: "DEBUG", message: "from a task" });
    return 0;
  },
});

const demo: ProgramDefinition = {
  name: "demo",
  description: "A program for tests.",
  version: "1.2.3",
  commands: {
    show: { summary: "Shows.", load: async () => ({ default: show }) },
    act: { summary: "Acts.", load: async () => ({ default: act }) },
    never: { summary: "Is not loaded.", load: () => Promise.reject(new Error("loaded")) },
  },
};

const values = async (...words: string[]) => JSON.parse((await run(demo, ["show", ...words])).stdout);

describe("parsing", () => {
  it("gives defaults", async () => {
    const defaults = { all: false, noCheck: false, keep: true, jobs: 1, order: [], set: [], given: [] };
    expect(await values("t")).toEqual({ sources: [], target: "t", ...defaults });
  });

  it("reads every kind of option, in any position and in order", async () => {
    const words = "a,b -aj4 c --no-keep --no-check --mode slow --order-by -x,y --order-by=z --set k=v=w --name n -1";
    expect(await values(...words.split(" "))).toEqual({
      sources: ["a", "b", "c"],
      target: "-1",
      all: true,
      noCheck: true,
      keep: false,
      jobs: 4,
      mode: "SLOW",
      order: ["-x", "y", "z"],
      set: [["k", "v=w"]],
      name: "N",
      given: ["all", "jobs", "keep", "noCheck", "mode", "order", "order", "set", "name"],
    });
  });

  it("takes everything after -- as arguments", async () => {
    expect(await values("--", "--all", "--help")).toMatchObject({ sources: ["--all"], target: "--help", all: false });
  });

  it("falls back on the environment", async () => {
    expect((await run(demo, ["show", "t"], { env: { DEMO_JOBS: "3" } })).stdout).toContain('"jobs":3');
  });

  it.each([
    ["shwo", 'Did you mean "show"?'],
    ["constructor", "There is no command"],
    ["--long-lgo show", 'Did you mean "--long-log"?'],
    ["show", "Missing argument TARGET."],
    ["act a b", "Unexpected argument: b"],
    ["show t --jbos 2", 'Did you mean "--jobs"?'],
    ["show t --jobs", "Option --jobs needs a value."],
    ["show t --all=yes", "Option --all takes no value."],
    ["show t -j 0", "Invalid value for --jobs: 0 is less than 1."],
    ["show t -j 1.5", "not a whole number"],
    ["show t --mode fats", 'Did you mean "fast"?'],
    ["show t --set k", "KEY=VALUE"],
    ["--log-level LOUD show t", "--log-level"],
  ])("refuses %s with status 2", async (line, message) => {
    const { status, stdout, stderr } = await run(demo, line.split(" "));
    expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
    expect(stderr).toContain(message);
  });

  it("splits at commas outside brackets, and into pairs", () => {
    expect(splitCommas(["a,b[1,2]", "c"])).toEqual(["a", "b[1,2]", "c"]);
    expect(splitKeyValues("x:up,DOWN", { separator: ":", defaultKey: "*", choices: ["Up", "Down"] })).toEqual([
      ["x", "Up"],
      ["*", "Down"],
    ]);
    expect(splitKeyValues("a,b=c", { commas: false, reverse: true })).toEqual([["c", "a,b"]]);
  });
});

describe("options files", () => {
  function optionsFile(text: string) {
    const file = join(scratch(), "options.yaml");
    writeFileSync(file, text);
    return file;
  }

  it("supply defaults that typed options replace", async () => {
    const file = optionsFile("show:\n  j: 5\n  keep: false\n  order-by: [a, 'b,c']\n  name: x\n  target: there\n");
    const expected = { jobs: 5, keep: false, order: ["a", "b", "c"], name: "Y", target: "there" };
    expect(await values("-@", file, "--name", "y")).toMatchObject(expected);
    expect((await values("--order-by", "z", "--options-file", file)).order).toEqual(["z"]);
  });

  it.each([
    ["show:\n  job: 2", 'Did you mean "jobs"?'],
    ["act: {}", 'needs a section "show:"'],
    ["show: [", "Cannot read the options file"],
  ])("refuse %j", async (text, message) => {
    const { status, stderr } = await run(demo, ["show", "t", "-@", optionsFile(text)]);
    expect(status).toBe(2);
    expect(stderr).toContain(message);
  });
});

describe("running", () => {
  it("prints our errors as one line, and a stack only on request", async () => {
    expect(await run(demo, ["act", "refuse"])).toEqual({
      status: 1,
      stdout: "",
      stderr: "Error: It cannot be done.\n",
    });
    expect((await run(demo, ["act", "crash"])).stderr).toMatch(/^Error: oops\n.*--log-level DEBUG.*\n$/);
    expect((await run(demo, ["act", "crash", "--log-level", "debug"])).stderr).toContain("TypeError: oops\n    at ");
  });

  it("filters the log by level and logger", async () => {
    const logged = async (...words: string[]) => (await run(demo, [...words, "act", "log"])).stderr;
    expect(await logged()).toBe("demo INFO: news\n");
    expect(await logged("--log-level", "task=DEBUG,WARNING")).toBe("task.sub DEBUG: from a task\n");
    expect(await logged("--no-log-tty")).toBe("");
    expect(await logged("--long-log", "--log-label", "job=7")).toMatch(/^INFO \d{4}-\S+ demo \(7\) - news\n$/);
  });

  it("appends to log files, errors included", async () => {
    const [text, json] = [join(scratch(), "a.log"), join(scratch(), "a.json")];
    await run(demo, ["--log-file", `${text},${json}`, "--log-label", "job=7", "act", "log"]);
    await run(demo, ["--log-file", text, "act", "refuse"]);
    expect(readFileSync(text, "utf8")).toBe("demo INFO: news\ndemo ERROR: It cannot be done.\n");
    expect(JSON.parse(readFileSync(json, "utf8"))).toMatchObject({ message: "news", levelno: 20, MDC: { JOB: "7" } });
  });

  it("shows progress only when asked", async () => {
    expect((await run(demo, ["--progress", "act", "log"], { columns: 80 })).stderr).toContain(
      `Working ${"█".repeat(20)} 2/2`,
    );
    expect((await run(demo, ["act", "log"], { columns: 80 })).stderr).not.toContain("Working");
  });

  it("asks until it gets an answer, and fails without one", async () => {
    const statuses = [["what", "Yes"], [""], []].map(
      async (input) => (await run(demo, ["act", "ask"], { input })).status,
    );
    expect(await Promise.all(statuses)).toEqual([0, 7, 1]);
  });

  it("runs one command from another, with the same log settings", async () => {
    const { stdout, stderr } = await run(demo, ["--log-level", "demo=DEBUG", "act", "nest"]);
    expect(stdout).toBe("$ demo act 'log it'\n");
    expect(stderr).toBe("demo DEBUG: detail\ndemo INFO: news\n");
  });

  it("quotes words for a shell", () => {
    expect(quoteCommandLine(["a", "", "b = 'c'", "it's $5", "*"])).toBe(`a '' "b = 'c'" 'it'\\''s $5' '*'`);
  });
});

describe("help and completion", () => {
  it("lists commands without loading them", async () => {
    expect((await run(demo, ["--help"])).stdout).toMatch(/never +Is not loaded\./);
    expect((await run(demo, [])).status).toBe(2);
    expect((await run(demo, ["--version"])).stdout).toBe("demo 1.2.3\n");
  });

  it("describes a command", async () => {
    const { stdout } = await run(demo, ["show", "-h"]);
    expect(stdout).toContain("Usage: demo show [OPTIONS] [SOURCE...] TARGET");
    expect(stdout).toMatch(/Tuning:\n {2}--\[no-\]keep +Keep it\. Default: --keep\./);
  });

  const everyCommand = [butlerProgram, pipetaskProgram].flatMap((program) =>
    ["completion", ...Object.keys(program.commands)].map((name) => ({ program, name })),
  );
  it.each(everyCommand)("$program.name $name --help has an example", async ({ program, name }) => {
    const { status, stdout } = await run(program, [name, "--help"]);
    expect(status).toBe(0);
    expect(stdout.split("Examples:")[1]).toContain(`${program.name} ${name}`);
  });

  it.each([
    ["s", "show\n"],
    ["--long-log a", "act\n"],
    ["show --no", "--no-check\n--no-keep\n"],
    ["show --mode ", "SLOW\nfast\n"],
    ["show here --order-by b,h", "b,here.a\n"],
    ["never ", ""],
  ])("completes %j", async (line, expected) => {
    expect((await run(demo, ["__complete", ...line.split(" ")])).stdout).toBe(expected);
  });
});

it("lays out tables as astropy does", () => {
  const rows = [
    [1, "a\nb", null],
    [20n, "wider", true],
  ];
  expect(formatTable(["id", "name", "flags"], rows).split("\n")).toEqual([
    " id  name flags",
    "--- ----- -----",
    "  1  a\\nb  None",
    " 20 wider  True",
  ]);
});
