// Counts the jobs of a whole campaign on a private Slurm, and groups and writes out one of a million quanta.
// `npm run bench -- slurm jobs` or `million` runs one of the two. The first needs root, as Slurm does.
import { join } from "node:path";
import { copyRepository, figure, largestSurvey, ours, PEER, scratch, surveyFlags, timed } from "./harness.mjs";

const folder = scratch();
const wanted = (name) => process.argv.length === 2 || process.argv.includes(name);

if (wanted("jobs")) {
  const repo = copyRepository("medium", join(folder, "medium"));
  const run = [...ours("pipetask"), "run", ...surveyFlags(repo), "--register-dataset-types", "--slurm"];
  // Slurm itself is asked, so the coordinator's jobs count too.
  const script = 'TIMEFORMAT="%U %S"; time "$@" && squeue --array --states=all --noheader | wc -l';
  const { stdout, stderr, seconds } = timed([join(PEER, "slurm"), "bash", "-c", script, "bash", ...run]);
  const [quanta, jobs] = [/(\d+) quanta succeeded/, /(\d+)\s*$/].map((pattern) => Number(pattern.exec(stdout)[1]));
  const cpu = /([\d.]+) ([\d.]+)\s*$/
    .exec(stderr)
    .slice(1)
    .reduce((sum, part) => sum + Number(part), 0);
  figure(
    `${quanta} quanta, with no earlier run and no site file, take ${jobs} jobs and ${seconds.toFixed(0)} s`,
    jobs <= 60,
  );
  figure(`the command that plans and coordinates them takes ${((1000 * cpu) / quanta).toFixed(1)} ms of CPU for each`);
}

if (wanted("million")) {
  const plan = join(folder, "plan.qg");
  timed([...ours("pipetask"), "qgraph", ...surveyFlags(largestSurvey()), "-q", plan]);
  const { stdout, megabytes } = timed([process.execPath, join(import.meta.dirname, "slurm-parts.mjs"), plan, folder]);
  const { quanta, jobs, loading, grouping, writing, own, read, size } = JSON.parse(stdout);
  const steps = `${grouping.toFixed(0)} s to group and ${writing.toFixed(0)} s to write`;
  figure(
    `${quanta} quanta in ${jobs} jobs: ${steps}, after ${loading.toFixed(0)} s to load the plan`,
    grouping + writing < 120,
  );
  figure(`the peak, with the plan, is ${megabytes.toFixed(0)} MB`, megabytes < 2000);
  const share = `${(read / 1e6).toFixed(1)} MB of the plan's ${(size / 1e6).toFixed(0)} MB`;
  figure(`a job of ${own} quanta reads ${share}`, read < size / 20);
}
