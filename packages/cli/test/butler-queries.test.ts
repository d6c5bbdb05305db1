import { existsSync } from "node:fs";
import { parseEcsv } from "@skybutler/daf-butler";
import { expect, it } from "vitest";
import { butler } from "./run.ts";
import { rowsOf, sampleRepo } from "./sample-repo.ts";

const lines = (text: string) => text.trim().split("\n");

it("shows chains in search order, in each layout", async () => {
  const repo = await sampleRepo();
  const rows = async (...words: string[]) => lines((await butler("query-collections", repo, ...words)).stdout).slice(2);
  expect(await rows("all")).toEqual(["all       CHAINED", "  raws    RUN", "  calib/2 RUN", "  calib/1 RUN"]);
  expect(await rows("a*", "--chains", "flatten", "-t")).toEqual([
    "raws    RUN  raw",
    "calib/2 RUN  bias",
    "calib/1 RUN  bias",
  ]);
  expect(await rows("raws", "--chains", "INVERSE-TABLE")).toEqual(["raws RUN  all"]);
  expect(await rowsOf("query-collections", repo, "all", "-t")).toEqual([
    {
      name: "all",
      type: "CHAINED",
      doc: null,
      children: ["raws", "calib/2", "calib/1"],
      dataset_types: ["bias", "raw"],
    },
  ]);
});

it("sorts datasets by number, finds the first, and locates their files", async () => {
  const repo = await sampleRepo();
  const raws = await rowsOf("query-datasets", repo, "raw", "--show-uri");
  expect(raws.map(({ exposure, detector }) => `${exposure}/${detector}`)).toEqual(["9/0", "9/1", "10/0", "10/1"]);
  expect(raws.every(({ URI }) => existsSync(new URL(URI as string)))).toBe(true);
  const first = await rowsOf("query-datasets", repo, "b*", "--collections", "all", "--find-first");
  expect(first.map(({ run }) => run)).toEqual(["calib/2", "calib/2"]);
});

it("spends one limit across dataset types, and warns only of a negative one that cuts", async () => {
  const repo = await sampleRepo();
  const outcome = async (limit: string) => {
    const { stdout, stderr } = await butler("query-datasets", repo, "--limit", limit, "--format", "json");
    return [JSON.parse(stdout).length, stderr.includes("there are more")];
  };
  expect(await outcome("5")).toEqual([5, false]);
  expect(await outcome("-4")).toEqual([4, true]);
  expect(await outcome("-8")).toEqual([8, false]);
  expect(await outcome("0")).toEqual([8, false]);
});

it("prints records for people and, exactly, for programs", async () => {
  const words = ["query-dimension-records", await sampleRepo(), "exposure", "--order-by", "exposure", "--limit", "1"];
  expect((await butler(...words)).stdout).toMatch(/ 30\.0 +None .* \[2001-09-09T01:46:40, 2001-09-09T01:46:40\)\n$/);
  const exact = {
    id: 9,
    group: "=1+1",
    exposure_time: 30,
    dark_time: null,
    timespan_end: "2001-09-09T01:46:40.000000001",
  };
  expect(await rowsOf(...words)).toMatchObject([exact]);
  const guarded = { ...exact, group: "'=1+1" };
  expect(parseEcsv((await butler(...words, "--format", "ecsv")).stdout).toRows()).toMatchObject([guarded]);
  expect((await butler(...words, "--format", "csv")).stdout).toContain(",'=1+1,");
});

it("merges several dataset types into one CSV table", async () => {
  const rows = lines((await butler("query-datasets", await sampleRepo(), "--format", "csv")).stdout);
  expect(rows[0]).toBe("type,run,id,instrument,detector,exposure,band,day_obs,group,physical_filter");
  expect(rows[1]).toMatch(/^bias,calib\/1,[\da-f-]{36},Cam,0,,,,,$/);
  expect(rows).toHaveLength(9);
});

it("takes the dimensions of data IDs from a dataset type", async () => {
  expect(
    await rowsOf(
      "query-data-ids",
      await sampleRepo(),
      "--datasets",
      "bias",
      "--collections",
      "all",
      "--order-by",
      "-detector",
    ),
  ).toEqual([
    { instrument: "Cam", detector: 1 },
    { instrument: "Cam", detector: 0 },
  ]);
});

it("says why a result is empty, with the Python Butler's exit status", async () => {
  const repo = await sampleRepo();
  const cases: [string[], number, string][] = [
    [["query-datasets", "rwa"], 0, 'Did you mean "raw"?'],
    [["query-datasets", "raw", "--collections", "calib/1"], 1, "Try raws."],
    [["query-datasets", "r*", "--collections", "calib/1"], 0, "Try raws."],
    [["query-datasets", "raw", "--collections", "rawz"], 1, 'Did you mean "raws"?'],
    [["query-data-ids", "detector", "--where", "instrument = 'Cam' AND detector = 7"], 0, "detector = 7"],
    [["query-data-ids", "visit"], 0, "no visit records"],
    [["query-data-ids", "detector", "--where", "detector = = 7"], 1, "^"],
    [["query-dimension-records", "detecter"], 1, 'Did you mean "detector"?'],
    [["query-dataset-types", "raw", "--collections", "calib/1"], 0, "Try raws."],
    [["query-collections", "x*"], 0, "No collection matches x*."],
  ];
  for (const [[command, ...words], expected, reason] of cases) {
    const { status, stdout, stderr } = await butler(command!, repo, ...words);
    expect([words, status]).toEqual([words, expected]);
    expect(stdout + stderr).toContain(reason);
    expect(stderr).not.toContain("not expected");
  }
  expect(await rowsOf("query-data-ids", repo, "visit")).toEqual([]);
});

it("completes names from the repository", async () => {
  const repo = await sampleRepo();
  expect((await butler("__complete", "query-datasets", repo, "r")).stdout).toBe("raw\n");
  expect((await butler("__complete", "query-datasets", repo, "--collections", "c")).stdout).toBe("calib/1\ncalib/2\n");
});
