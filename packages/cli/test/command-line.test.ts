import { expect, it } from "vitest";
import { argument, defineCommand, option } from "../src/index.ts";
import { butler, pipetask, run } from "./run.ts";
import { sampleRepo } from "./sample-repo.ts";

const echo = defineCommand({
  description: "Print the values.",
  examples: ["demo echo"],
  arguments: { words: argument.repeated("WORDS", "Anything.") },
  options: { verbose: option.flag("-v, --verbose", "A flag."), name: option.text("-n, --name", "A value.") },
  run: (values, { print }) => print(JSON.stringify(values)),
});
const demo = {
  name: "demo",
  description: "",
  commands: { echo: { summary: "", load: async () => ({ default: echo }) } },
};

it.each([
  ["-5 -1.5 -1e-5 -", { words: ["-5", "-1.5", "-1e-5", "-"] }],
  ["-vn -5 a", { verbose: true, name: "-5", words: ["a"] }],
  ["-vnx-y", { verbose: true, name: "x-y" }],
  ["--name --verbose", { verbose: false, name: "--verbose" }],
  ["--name= a", { name: "", words: ["a"] }],
  ["a -- -v --name", { verbose: false, words: ["a", "-v", "--name"] }],
])("reads %s", async (line, values) => {
  expect(JSON.parse((await run(demo, ["echo", ...line.split(" ")])).stdout)).toMatchObject(values);
});

it.each([
  ["-v-n x", "There is no option -v-n."],
  ["--verbose=1", "Option --verbose takes no value."],
  ["a -n", "Option --name needs a value."],
])("refuses %s", async (line, message) => {
  const { status, stderr } = await run(demo, ["echo", ...line.split(" ")]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

it("accepts a flag that only Python needs, and says that it has no effect", async () => {
  const words = ["query-dimension-records", await sampleRepo(), "detector"];
  const plain = await butler(...words);
  expect(plain).toMatchObject({ status: 0, stderr: "" });
  expect(await butler(...words, "--no-check")).toEqual({
    ...plain,
    stderr: expect.stringContaining("--no-check has no effect"),
  });
});

it.each([
  [butler, "aggregate-graph"],
  [butler, "query-dimension-records"],
  ...["run", "run-qbb", "qgraph", "pre-exec-init-qbb", "report"].map((name) => [pipetask, name] as const),
] as const)("leaves Python's flags out of the help, case %#", async (program, name) => {
  const { stdout } = await program(name, "--help");
  expect(stdout).toContain("--options-file");
  expect(stdout).not.toMatch(/--(start-method|(\[no-\])?(cov-|use-qbb|mock-storage)|no-check|offset)/);
});
