import { Butler, InvalidArgumentError, isButlerError } from "@skybutler/daf-butler";
import { counted, messageOf } from "@skybutler/daf-butler/internal";
import { Instrument, QuantumGraph } from "@skybutler/pipe-base";
import { formatDiagnosis } from "@skybutler/pipe-base/internal";
import { Command, CommanderError } from "commander";
import { type ProgramOutput, ResourceUsageQuantumGraphBuilder } from "./builder.ts";

type Flags = { datasetTypes?: string[]; where?: string; output?: string; outputRun?: string };

const NAME = "build-gather-resource-usage-qg";

export function makeArgumentParser(): Command {
  return new Command(NAME)
    .description('Plan tables of the time and memory that each task took. Run the graph with "pipetask run -g".')
    .argument("<REPO>", "The repository.")
    .argument("<FILE>", "Where to save the graph, as a .qg file.")
    .argument("<COLLECTION...>", "The collections that hold the tasks' metadata.")
    .option(
      "--dataset-types <pattern...>",
      "Names or shell patterns of the metadata to read. By default, *_metadata.",
      (words: string, earlier: string[] = []) => [...earlier, ...words.split(",")],
    )
    .option("--where <expression>", "Count only the quanta whose data IDs match.")
    .option("--output <chain>", "The output chain. The run is named after it, with the time.")
    .option("--output-run <run>", "The output run.")
    .addHelpText("after", `\nExample:\n  ${NAME} repo usage.qg u/me/try --output u/me/usage`);
}

async function plan([repo, file, collections]: [string, string, string[]], flags: Flags): Promise<string> {
  const { output, datasetTypes, where } = flags;
  if (output === undefined && flags.outputRun === undefined)
    throw new InvalidArgumentError("Say where the tables are to go, with --output or --output-run.");
  const outputRun = flags.outputRun ?? `${output}/${Instrument.makeCollectionTimestamp()}`;
  const inputCollections = collections.flatMap((word) => word.split(","));
  QuantumGraph.checkUri(file);
  const butler = await Butler.open(repo);
  try {
    const options = { inputCollections, outputRun, datasetTypeNames: datasetTypes, where };
    const builder = new ResourceUsageQuantumGraphBuilder(butler, options);
    const graph = await builder.build({ output });
    if (graph.size === 0)
      throw new InvalidArgumentError(
        `There is nothing to gather.\n${formatDiagnosis((await builder.explainEmpty())!)}`,
      );
    await graph.saveUri(file);
    const destination = output === undefined ? `--output-run ${outputRun}` : `-o ${output}`;
    return (
      `Planned the tables of ${counted(graph.size - 1, "task")}. To make them:\n` +
      `  pipetask run -b ${repo} -g ${file} -i ${inputCollections.join(",")} ${destination} --register-dataset-types\n`
    );
  } finally {
    await butler.close();
  }
}

export async function main(
  words: readonly string[],
  { out, err }: ProgramOutput = {
    out: (text) => process.stdout.write(text),
    err: (text) => process.stderr.write(text),
  },
): Promise<number> {
  const parser = makeArgumentParser().exitOverride().showHelpAfterError(`See "${NAME} --help".`);
  try {
    parser.configureOutput({ writeOut: out, writeErr: err }).parse(words, { from: "user" });
    out(await plan(parser.processedArgs as [string, string, string[]], parser.opts<Flags>()));
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    if (!isButlerError(error)) throw error;
    err(`Error: ${messageOf(error)}\n`);
    return 1;
  }
}
