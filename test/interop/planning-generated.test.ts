// Generated pipelines, planned by both implementations. PLANNING_CASES=FIRST:COUNT runs other or more of them.
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { Butler, type DataCoordinate, type DatasetRef, isButlerError } from "../../packages/daf-butler/dist/index.js";
import { AllDimensionsQuantumGraphBuilder, Pipeline, QuantumGraph } from "../../packages/pipe-base/dist/index.js";
import { PEER, peerRepo, theirs } from "./peer.ts";
import { type PlanningCase, planningCases } from "./planning-cases.ts";

type Answer = { lines?: string[]; error?: string; message?: string };

/** The peer's exceptions that are verdicts on a case. With any other, the case is merely beyond it. */
const VERDICTS = ["ScalarError", "FileNotFoundError", "OutputExistsError", "CalibrationLookupError"];

const spell = (name: string, dataId: DataCoordinate) =>
  `${name}(${Object.keys(dataId.required)
    .sort()
    .map((key) => `${key}=${dataId.get(key)}`)})`;
const spellRefs = (refs: readonly DatasetRef[]) =>
  refs
    .map((ref) => `${spell(ref.datasetType.name, ref.dataId)}@${ref.run}`)
    .sort()
    .join(" ");

async function ourAnswer(butler: Butler, folder: string, given: PlanningCase): Promise<Answer> {
  const { earlier, unanchored } = given;
  const [file, run] = [join(folder, "pipeline.yaml"), `${given.name}/earlier`];
  writeFileSync(file, JSON.stringify(given.pipeline));
  try {
    const builder = new AllDimensionsQuantumGraphBuilder(await (await Pipeline.fromUri(file)).toGraph(), butler, {
      inputCollections: given.inputs,
      outputRun: earlier?.extend ? run : "out",
      where: given.where,
      datasetQueryConstraint: given.constraint,
      dataIdTables: given.table && [{ rows: given.table }],
      skipExistingIn: earlier?.skip ? [run] : [],
      clobber: earlier?.clobber,
      retainedDatasetTypes: earlier?.retained,
      pruneUnanchoredQuanta: unanchored && { source: unanchored[0], anchor: unanchored[1] },
    });
    const graph = await QuantumGraph.load(await (await builder.build()).toBytes());
    const lines = [...graph].map(
      ({ taskLabel, dataId, quantum }) =>
        `${spell(taskLabel, dataId)} <- ${spellRefs(quantum.inputRefs)} -> ${spellRefs(quantum.outputRefs)}`,
    );
    return { lines: lines.sort(), message: (await builder.explainEmpty())?.cause };
  } catch (error) {
    if (!isButlerError(error)) throw new Error(`${given.name} crashed`, { cause: error });
    return { error: error.code, message: error.message };
  }
}

const [first, count] = (process.env.PLANNING_CASES ?? "500:30").split(":").map(Number) as [number, number];

it("plans generated pipelines as the peer does", { timeout: 120_000 + count * 10_000 }, async () => {
  vi.stubEnv("SKYBUTLER_ALIASES", join(PEER, "aliases.yaml"));
  const repo = await peerRepo("small");
  const [casesFile, answersFile] = ["cases.json", "answers.json"].map((name) => join(dirname(repo), name)) as [
    string,
    string,
  ];
  const cases = planningCases(first, count);
  writeFileSync(casesFile, JSON.stringify(cases));
  await theirs("python", [join(import.meta.dirname, "planning_oracle.py"), repo, casesFile, answersFile]);
  const answers: Record<string, Answer> = JSON.parse(readFileSync(answersFile, "utf8"));
  const butler = await Butler.open(repo);
  onTestFinished(() => butler.close());

  let withQuanta = 0;
  for (const given of cases) {
    const [expected, actual] = [answers[given.name]!, await ourAnswer(butler, dirname(repo), given)];
    const context = `${JSON.stringify(given)}\npeer: ${expected.message}\nours: ${actual.message}`;
    if (expected.lines) expect.soft(actual.lines, context).toEqual(expected.lines);
    else if (VERDICTS.includes(expected.error!)) expect.soft(actual.error, context).toBeDefined();
    if (actual.lines?.length === 0) expect.soft(actual.message, context).toMatch(/^.+\.$/);
    if (expected.lines?.length) withQuanta++;
  }
  expect(withQuanta).toBeGreaterThan(count / 3);
});
