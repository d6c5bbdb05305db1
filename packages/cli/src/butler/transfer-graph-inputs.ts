import { transferGraphInputs } from "@skybutler/ctrl-mpexec";
import { Butler } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";
import { QuantumGraph } from "@skybutler/pipe-base";
import { argument, CommandError, defineCommand } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { graphArgument } from "../shared/options.ts";
import { progressOf } from "../shared/progress.ts";

export default defineCommand({
  description:
    "Copy all that a graph reads into another repository, so that it can be run there: the datasets, the dimension " +
    "records, and the input collections with their validity ranges. The source may be on a Butler server.",
  examples: ["butler transfer-graph-inputs plan.qg dp1 mine"],
  arguments: {
    file: graphArgument,
    source: argument.text("SOURCE", "The repository that the graph was planned on."),
    destination: argument.text("DEST", "The repository that gets the inputs. It is made if there is none."),
  },
  async run({ file, source, destination }, context) {
    await using from = await openButler(source, context);
    const graph = await QuantumGraph.loadUri(file, { universe: from.dimensions });
    const isNew = !(await Butler.exists(destination));
    await using to = isNew
      ? await Butler.create(destination, { dimensionConfig: from.dimensions })
      : await openButler(destination, context, { writeable: true });
    if (isNew) context.log.info(`Made the repository ${destination}.`);
    const { transferred, missing } = await transferGraphInputs(graph, from, to, {
      onProgress: progressOf(context, "Transferring"),
    });
    context.print(`${destination} has ${counted(transferred.length, "input")} of the graph.`);
    if (missing.length > 0) {
      throw new CommandError(
        `The source has no file for ${counted(missing.length, "more input")}, such as ${missing[0]}, so the quanta that read those cannot run. Check that the graph was planned on this source, or plan it again without that data.`,
      );
    }
    const { inputs, output } = graph.header;
    // A run of a saved graph makes its output chain only if it is told of that.
    const chain = output === undefined ? "" : ` -i ${inputs.join()} -o ${output}`;
    context.print(`Run it with: pipetask run -b ${destination} -g ${file}${chain} --register-dataset-types`);
  },
});
