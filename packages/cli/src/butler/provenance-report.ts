import { Butler, InvalidArgumentError, stringifyJson } from "@skybutler/daf-butler";
import {
  type ProvenanceQuantumGraph,
  ProvenanceQuantumGraphReader,
  QuantumAttemptStatus,
  QuantumSuccessCaveats,
} from "@skybutler/pipe-base";
import { argument, type CommandContext, defineCommand, option, UsageError } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { openRunProvenance } from "../shared/open-provenance.ts";
import { plainText } from "../shared/plain-text.ts";

const STATES = Object.keys(QuantumAttemptStatus) as QuantumAttemptStatus[];
const CAVEATS = Object.keys(QuantumSuccessCaveats) as (keyof typeof QuantumSuccessCaveats)[];
const PROBLEMS_SHOWN = 20;

function warnOfFiles(graph: ProvenanceQuantumGraph, { log }: CommandContext): void {
  const troubled = graph.getQuanta().filter(({ attempts }) => attempts.at(-1)?.problem);
  for (const { taskLabel, dataId, attempts } of troubled.slice(0, PROBLEMS_SHOWN))
    log.warning(plainText(`${taskLabel} ${dataId}: ${attempts.at(-1)!.problem}`));
  if (troubled.length > PROBLEMS_SHOWN)
    log.warning(`${troubled.length - PROBLEMS_SHOWN} more quanta have such files. --html lists them all.`);
}

/** The rows of the tables, for a program. Every status has its count, so that the keys do not depend on the run. */
function countsOf(graph: ProvenanceQuantumGraph, wanted: { quantumTable: boolean; exceptionTable: boolean }): object {
  return {
    run: graph.header.outputRun,
    quanta: wanted.quantumTable ? graph.makeQuantumTable({ dropUnusedColumns: false }).toRows() : undefined,
    exceptions: wanted.exceptionTable ? graph.makeExceptionTable().toRows() : undefined,
  };
}

async function printLog(
  reader: ProvenanceQuantumGraphReader,
  id: string,
  asJson: boolean,
  context: CommandContext,
): Promise<void> {
  const attempts = (await reader.fetchLogs([id])).get(id);
  if (!attempts && (await reader.findQuantum(id)))
    throw new InvalidArgumentError(`The quantum ${id} never ran, so it has no log.`);
  if (!attempts)
    throw new InvalidArgumentError(`The run has no quantum or log ${id}. --status-report and --html give the ids.`);
  if (asJson) return context.print(stringifyJson(attempts, { indent: 2 }));
  for (const [attempt, records] of attempts.entries()) {
    if (attempts.length > 1 || !records) context.print(`Attempt ${attempt + 1}${records ? ":" : " left no log."}`);
    for (const { asctime, levelname, name, message, exc_info } of records ?? [])
      context.print(plainText(`${asctime} ${levelname} ${name}: ${message}${exc_info ? `\n${exc_info}` : ""}`));
  }
}

export default defineCommand({
  description:
    "Say how a run went, from its provenance: count the quanta and exceptions of each task, list those in some " +
    "states, or write a web page of it all.",
  examples: [
    "butler provenance-report repo u/me/try --html report.html",
    "butler provenance-report provenance.qg --status-report failures.json --data-id-table-dir retry",
  ],
  arguments: {
    source: argument.text("REPO_OR_QG", "A repository, or a provenance file."),
    collection: argument
      .text("COLLECTION", "With a repository: a run, or a chain, whose latest run is taken.")
      .optional(),
  },
  options: {
    html: option.text("--html <file>", "Write a report that needs only a browser, and no network."),
    state: option.choices(
      "--state <state>",
      "List these states too, besides FAILED, ABORTED and ABORTED_SUCCESS.",
      STATES,
    ),
    noState: option.choices("--no-state <state>", "Do not list these states.", STATES),
    caveat: option.choices("--caveat <caveat>", "List the successes that have any of these caveats.", CAVEATS),
    statusReport: option.text("--status-report <file>", "Write the listed quanta and their attempts there, as JSON."),
    dataIdTableDir: option.text(
      "--data-id-table-dir <folder>",
      "Write their data IDs there, as tables for --data-id-table.",
    ),
    quantumTable: option.toggle("--quantum-table", "Print the counts of quanta.").default(true),
    exceptionTable: option.toggle("--exception-table", "Print the counts of exceptions.").default(true),
    format: option
      .choice("--format <format>", "How to print the counts, or the log.", ["table", "json"])
      .default("table"),
    quantumLog: option.text("--quantum-log <id>", "Print only the log of the quantum with this UUID."),
  },
  async run(
    { source, collection, html, state, noState, caveat, quantumLog, format, ...flags },
    context,
  ): Promise<void> {
    if (collection === undefined && (await Butler.exists(`${source}/butler.yaml`).catch(() => false)))
      throw new UsageError(`${source} is a repository. Name one of its runs too.`);
    await using butler = collection === undefined ? undefined : await openButler(source, context);
    using reader = await (butler
      ? openRunProvenance(butler, collection!, context)
      : ProvenanceQuantumGraphReader.open(source));
    if (quantumLog !== undefined) return await printLog(reader, quantumLog, format === "json", context);
    await reader.readQuanta();
    const states = (["FAILED", "ABORTED", "ABORTED_SUCCESS", ...state] as const).filter(
      (name) => !noState.includes(name),
    );
    await reader.graph.makeManyReports({
      states,
      withCaveats: caveat.length > 0 ? caveat.reduce((bits, name) => bits | QuantumSuccessCaveats[name], 0) : null,
      statusReportFile: flags.statusReport,
      dataIdTableDir: flags.dataIdTableDir,
      printQuantumTable: flags.quantumTable && format === "table",
      printExceptionTable: flags.exceptionTable && format === "table",
      print: context.print,
    });
    if (format === "json") context.print(stringifyJson(countsOf(reader.graph, flags), { indent: 2 }));
    warnOfFiles(reader.graph, context);
    if (html === undefined) return;
    await (await import("#web/report")).writeReport(reader, html, { butler });
    context.log.info(`The report is in ${html}.`);
  },
});
