import { readSlurmSite, type SlurmOptions } from "@skybutler/ctrl-mpexec";
import { type CommandContext, option, optionGroup, UsageError, type ValuesOf } from "../framework/index.ts";

/** The flags of every command that can run its quanta on Slurm. */
export const slurmFlags = optionGroup("Slurm", {
  slurm: option.flag("--slurm", "Run the quanta as Slurm jobs."),
  slurmConfig: option.text("--slurm-config <file>", "A site file: the partition, the account, and each task's needs."),
});

/** What the flags ask of Slurm, if anything. The site file is read at once, so that a mistake in it costs no planning. */
export async function slurmOptions(
  { slurm, slurmConfig, processes }: ValuesOf<typeof slurmFlags> & { readonly processes: number },
  { log }: CommandContext,
): Promise<SlurmOptions | undefined> {
  if (!slurm && slurmConfig !== undefined) throw new UsageError("--slurm-config needs --slurm.");
  if (!slurm) return undefined;
  if (processes > 1) log.info("-j has no effect with --slurm: each job runs its quanta one at a time.");
  const site = slurmConfig === undefined ? undefined : await readSlurmSite(slurmConfig);
  return { site, notice: (message) => log.warning(message) };
}
