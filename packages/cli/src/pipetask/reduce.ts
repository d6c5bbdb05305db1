import { join } from "node:path";
import { describeReduction } from "@skybutler/analysis-tools/internal";
import { NothingToStackError, type Reduction, reduce } from "@skybutler/analysis-tools/reduction";
import { argument, type CommandContext, defineCommand, option } from "../framework/index.ts";
import {
  frameTransferOption,
  headerMapOption,
  printDeparted,
  printLeftOut,
  readHeaderMap,
  workOptions,
} from "../shared/frame-options.ts";
import { plainLine } from "../shared/plain-text.ts";
import { progressOf } from "../shared/progress.ts";
import { reportWriter } from "../shared/report-writer.ts";
import { slurmFlags, slurmOptions } from "./slurm-flags.ts";
import { workObserver } from "./work-observer.ts";

const report = reportWriter("From raw frames to stacks");

function printStacks({ stacks }: Reduction, out: string | undefined, { print }: CommandContext): void {
  for (const stack of stacks) {
    for (const line of describeReduction(stack)) print(plainLine(line));
    for (const { name } of out === undefined ? [] : stack.files)
      print(`  ${name.endsWith(".png") ? "picture" : "stack  "}  ${join(out!, name)}`);
  }
}

export default defineCommand({
  description:
    "Turn folders of raw FITS frames into a calibrated, aligned stack for each target and filter, as FITS and PNG. " +
    "It prints the ordinary commands that do each step. Run again, it does only the work that changed frames or settings call for.",
  examples: [
    "pipetask reduce frames/ -b repo --export out -j 2",
    "pipetask reduce frames/ -b repo --export out -c stack:sigmas=3",
  ],
  arguments: {
    folders: argument.repeated("FRAMES", "Folders of raw frames, in any layout and with any names.").required(),
  },
  options: {
    repo: workOptions.repo,
    out: option.text("--export <folder>", "Where to put stack-<target>-<band>.fits and .png."),
    processes: workOptions.processes,
    headerMap: headerMapOption,
    transfer: frameTransferOption,
    config: workOptions.config,
    reuse: workOptions.reuse,
    ...slurmFlags,
  },
  async run(flags, context) {
    const { folders, repo, out, processes, headerMap, transfer, config, reuse } = flags;
    const reduction = await reduce(folders, repo, {
      ...{ export: out, processes, transfer, config, reuse, report },
      headerMap: await readHeaderMap(headerMap),
      slurm: await slurmOptions(flags, context),
      observer: workObserver(context, processes),
      onProgress: progressOf(context, "Reading frames"),
    }).catch((error: unknown) => {
      if (error instanceof NothingToStackError) printLeftOut(error.leftOut, context);
      throw error;
    });
    context.print();
    printStacks(reduction, out, context);
    if (reduction.report) context.print(`The report is ${reduction.report}`);
    printLeftOut(reduction.leftOut, context);
    printDeparted(reduction.ingested, context);
    if (out === undefined)
      context.print("The stacks are in the repository. Run this again with --export FOLDER to get them as files.");
  },
});
