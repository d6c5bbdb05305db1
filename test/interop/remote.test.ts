// The Butler over HTTP, with Python's in the other role. Every server is started here, on loopback.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { Butler, DatasetRef } from "../../packages/daf-butler/dist/index.js";
import { serveRepositories } from "../../packages/daf-butler/dist/server/index.js";
import { until } from "../services/processes.ts";
import { LONG, ours, PEER, peerRepo, peerScript, scratch, theirs } from "./peer.ts";
import { answer, forPeer } from "./queries/compare.ts";
import { generateCases } from "./queries/generate.ts";

const TOKEN = "a-token-for-these-tests";
const env = { BUTLER_RUBIN_ACCESS_TOKEN: TOKEN };
const CASES = Number(process.env.QUERY_CASES ?? (LONG ? 200 : 60));

async function serveOurs(repo: string) {
  const server = await serveRepositories({ main: repo }, { tokens: [TOKEN] });
  onTestFinished(() => server.close());
  return server.repositories.main!;
}

async function serveTheirs(repo: string) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  const python = (await theirs("python", ["-S", "-c", "import sys; print(sys.executable)"])).stdout.trim();
  const server = spawn(python, ["-B", join(PEER, "serve_peer.py"), repo, String(port)], { stdio: "ignore" });
  onTestFinished(() => void server.kill());
  const url = `http://127.0.0.1:${port}/api/butler/repo/main/butler.yaml`;
  await until(
    () =>
      fetch(url).then(
        ({ ok }) => ok,
        () => false,
      ),
    "Python's server",
  );
  return url;
}

it.each(["server", "client"])("passes the peer's comparison as the %s", async (role) => {
  expect((await peerScript("compare_remote.py", [role])).stdout).toMatch(/\d+ passed, 0 failed/);
});

it.each(LONG ? ["small", "hsc", "spatial", "lsstcam"] : ["small"])(
  "gives the same answers to random queries on %s, directly and through either server",
  async (name) => {
    const repo = await peerRepo(name);
    const [ourUrl, theirUrl] = await Promise.all([serveOurs(repo), serveTheirs(repo)]);
    await using direct = await Butler.open(repo);
    await using viaOurs = await Butler.open(ourUrl, { token: TOKEN });
    await using viaTheirs = await Butler.open(theirUrl, { token: TOKEN });
    const cases = await generateCases(direct.registry, Number(process.env.QUERY_SEED ?? 1), CASES);
    const file = join(scratch(), "cases.json");
    writeFileSync(file, JSON.stringify(cases.map((spec) => ({ ...spec, where: forPeer(spec.where) }))));
    const script = join(import.meta.dirname, "queries/answer.py");
    const pythons = JSON.parse((await theirs("python", [script, ourUrl, file], { env })).stdout);

    const differences: string[] = [];
    let found = 0;
    for (const [position, spec] of cases.entries()) {
      const spell = ({ rows }) => (rows ? (spec.orderBy.length > 0 ? rows : rows.toSorted()).join("\n") : "refused");
      const expected = await answer(direct.registry, spec);
      if (expected.rows?.length) found++;
      const others = {
        "Python's client on our server": pythons[position],
        "our client on our server": await answer(viaOurs.registry, spec),
        "our client on Python's server": await answer(viaTheirs.registry, spec),
      };
      for (const [route, other] of Object.entries(others)) {
        const isConsistent =
          other.count === undefined ||
          (other.count === expected.count && other.reasons.length > 0 === (other.count === 0));
        if (spell(other) === spell(expected) && isConsistent) continue;
        const brief = ({ rows, count, refusal }) => refusal?.slice(0, 200) ?? `${rows.length} rows, count ${count}`;
        differences.push(`${JSON.stringify(spec)}\n  directly: ${brief(expected)}\n  ${route}: ${brief(other)}`);
      }
    }
    expect(differences.join("\n")).toBe("");
    expect(found).toBeGreaterThan(CASES / 5);
    if (name !== "small") return;

    // While Python's server is up: what is planned on it runs here, and gives what a run on the repository gives.
    const at = (path: string) => join(file, "..", path);
    const where = "instrument='Cam' AND skymap='tiles' AND visit IN (1000, 1001)";
    const plan = ["-p", join(PEER, "pipelines/survey.yaml"), "-i", "Cam/defaults", "-d", where, "--output-run", "out"];
    await ours("pipetask", ["qgraph", "-b", theirUrl, ...plan, "-q", at("plan.qg")], { env });
    await ours("butler", ["transfer-graph-inputs", at("plan.qg"), theirUrl, at("laptop")], { env });
    await ours("pipetask", ["run", "-b", at("laptop"), "-g", at("plan.qg"), "--register-dataset-types"]);
    await ours("pipetask", ["run", "-b", repo, ...plan, "--register-dataset-types"]);
    const outputsOf = async (root: string) => {
      await using butler = await Butler.open(root, { collections: "out" });
      const refs = (await butler.queryAllDatasets()).filter(
        ({ datasetType }) => datasetType.storageClass === "StructuredDataDict",
      );
      const lines = refs.map(
        async (ref) => `${ref.datasetType.name} ${ref.dataId} ${JSON.stringify(await butler.get(ref))}`,
      );
      return (await Promise.all(lines)).sort();
    };
    const outputs = await outputsOf(repo);
    expect(await outputsOf(at("laptop"))).toEqual(outputs);
    expect(outputs.length).toBeGreaterThan(20);
  },
);

it("answers the rest of what Python's client can ask as the repository itself does", async () => {
  const repo = await peerRepo("small");
  {
    await using butler = await Butler.open(repo, { run: "odd/50% é+" });
    const [raw] = await butler.queryDatasets("raw", { collections: "Cam/defaults", limit: 1 });
    const copy = (run: string) => new DatasetRef({ datasetType: raw!.datasetType, dataId: raw!.dataId, run });
    await butler.put({ kept: "inside" }, copy("odd/50% é+"));
    for (const run of ["in-place", "zipped"]) await butler.registry.registerRun(run);
    const path = join(scratch(), "a file.yaml");
    writeFileSync(path, "kept: outside\n");
    await butler.ingest([{ path, refs: copy("in-place") }], { transfer: "direct" });
    const zipped = await butler.put({ kept: "zipped" }, copy("zipped"));
    const archive = await butler.retrieveArtifactsZip([zipped], scratch());
    await butler.pruneDatasets([zipped], { purge: true, unstore: true });
    await butler.ingestZip(archive);
  }
  const script = join(import.meta.dirname, "remote_calls.py");
  expect((await theirs("python", [script, repo, await serveOurs(repo)], { env })).stdout).toMatch(/^\d\d agree\n$/);
});
