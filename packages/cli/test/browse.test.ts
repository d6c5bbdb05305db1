import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { request } from "node:http";
import { dirname, join, relative } from "node:path";
import { Butler, DatasetRef, DatasetType } from "@skybutler/daf-butler";
import { datastoreOf } from "@skybutler/daf-butler/internal";
import { describe, expect, it, onTestFinished } from "vitest";
import { butler, scratch } from "./run.ts";
import { sampleRepo } from "./sample-repo.ts";
import { browse } from "./serve.ts";

const SECRET = "hunter2";
const ODD_RUN = "odd/50% é&+";

/** Sends the path as it is written after the token, which `fetch` would tidy first. */
function get(url: string, path: string, headers = {}, method = "GET") {
  return new Promise<{ status: number; headers: Record<string, unknown>; text: string }>((done, fail) => {
    const sent = request(url, { path: new URL(url).pathname + path.slice(1), headers, method }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString("latin1");
      done({ status: response.statusCode!, headers: response.headers, text });
    });
    sent.on("error", fail).end();
  });
}

async function serve(repo: string) {
  const server = await browse(repo);
  onTestFinished(server.stop);
  return server.url;
}

/** A repository with a secret in each place where one could be, and a dataset that points at each. */
async function repoWithSecrets() {
  const repo = await sampleRepo();
  const outside = join(dirname(repo), `${SECRET}-folder`);
  for (const folder of [outside, join(repo, ".lsst")]) mkdirSync(folder);
  const files = {
    direct: join(outside, "direct.yaml"),
    symlink: join(outside, "linked.yaml"),
    hidden: join(repo, ".lsst", "hidden.yaml"),
    auth: join(repo, "db-auth.yaml"),
  };
  for (const file of [...Object.values(files), join(repo, "notes.txt")]) writeFileSync(file, `password: ${SECRET}\n`);
  writeFileSync(join(repo, "inside.yaml"), "inside: true\n");
  await using writer = await Butler.open(repo, { writeable: true });
  const datasetType = new DatasetType({
    name: "note",
    storageClass: "StructuredDataDict",
    dimensions: writer.dimensions.empty,
  });
  await writer.registerDatasetType(datasetType);
  for (const [run, path] of Object.entries({ ...files, inside: join(repo, "inside.yaml") })) {
    await writer.registry.registerRun(run);
    const refs = new DatasetRef({ datasetType, dataId: {}, run });
    await writer.ingest([{ path, refs }], { transfer: run === "symlink" ? "symlink" : "direct" });
  }
  for (const run of [ODD_RUN, "swapped"]) await writer.registry.registerRun(run);
  await writer.put({ odd: true }, "note", {}, { run: ODD_RUN });
  const [record] = await writer.exportRecords([await writer.put({}, "note", {}, { run: "swapped" })]);
  rmSync(writer.locationOf(record!));
  symlinkSync(join(repo, "butler.yaml"), writer.locationOf(record!));
  await writer.registry.registerRun("gone", { doc: SECRET.repeat(2000) });
  await writer.registry.removeCollection("gone");
  const config = readFileSync(join(repo, "butler.yaml"), "utf8");
  const named = config.replace("datastore:\n", `datastore:\n  token: ${SECRET}\n`);
  writeFileSync(join(repo, "butler.yaml"), `${named}mirror: postgresql://me:${SECRET}@db/main\n`);
  return repo;
}

async function expectOnlyWhatIsInside(copy: string) {
  await using reader = await Butler.open(copy);
  expect(await reader.get("raw", { instrument: "Cam", exposure: 9, detector: 1 }, { collections: "all" })).toEqual({
    exposure: 9,
  });
  expect(await reader.get("note", {}, { collections: "inside" })).toEqual({ inside: true });
  expect(await reader.get("note", {}, { collections: ODD_RUN })).toEqual({ odd: true });
  for (const collections of ["direct", "symlink", "hidden", "auth", "swapped"])
    await expect(reader.get("note", {}, { collections }), collections).rejects.toMatchObject({
      code: "DATASET_NOT_STORED",
    });
}

describe("butler browse", () => {
  it("serves the repository, and nothing private or outside it", async () => {
    const repo = await repoWithSecrets();
    const url = await serve(repo);
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[\da-f]{32}\/$/);
    await expectOnlyWhatIsInside(`${url}repo`);
    for (const path of ["/", "/repo/butler.yaml", "/repo/v1/universe"]) {
      const { status, text } = await get(url, path);
      expect([path, status, text.includes(SECRET), text.includes(repo)]).toEqual([path, 200, false, false]);
    }
    await using reader = await Butler.open(`${url}repo`);
    const outside = (await reader.findDataset("note", {}, { collections: "direct" }))!;
    expect(await reader.getURI(outside)).not.toContain(SECRET);
    const names = [
      "notes.txt",
      "db-auth.yaml",
      ".lsst/hidden.yaml",
      `../${SECRET}-folder/direct.yaml`,
      "raws",
      "%",
      "%00",
    ];
    const paths = names.flatMap((name) => [name, encodeURIComponent(name), name.replaceAll(".", "%2e")]);
    for (const start of ["/", "/repo/", "/repo/files/", "/assets/../"])
      for (const path of [...paths, "gen3.sqlite3"])
        expect([400, 403, 404], start + path).toContain((await get(url, start + path)).status);
    await expect(Butler.open(`${url}repo`, { writeable: true })).rejects.toMatchObject({ code: "READ_ONLY" });
  });

  it("answers only under its token and a local name, by ranges, and with what has been committed since", async () => {
    const repo = await sampleRepo();
    const url = await serve(repo);
    for (const host of ["example.org", "localhost.example.org", "127.0.0.1.example.org:80"])
      expect((await get(url, "/repo/butler.yaml", { host })).status).toBe(403);
    expect((await get(url, "/", { host: "localhost:1234" })).status).toBe(200);
    expect((await get(url, "/repo/butler.yaml", {}, "PUT")).status).toBe(405);
    expect((await fetch(new URL("/repo/v1/universe", url))).status).toBe(403);
    await using reader = await Butler.open(`${url}repo`, { collections: "all" });
    const file = (await reader.getURI("raw", { exposure: 9, detector: 1 })).slice(url.length - 1);
    const range = (text: string) => get(url, file, { range: `bytes=${text}` });
    const headers = { "content-type": "application/octet-stream", "x-content-type-options": "nosniff" };
    expect(await range("0-5")).toMatchObject({ status: 206, text: "exposu", headers });
    expect((await range("-7")).text).toHaveLength(7);
    expect((await range("99999999-")).status).toBe(416);
    expect((await butler("browse", repo, "--port", new URL(url).port)).stderr).toMatch(/it is in use\. Choose another/);

    await using writer = await Butler.open(repo, { writeable: true });
    await writer.registry.registerRun("later");
    expect(await reader.registry.findCollection("later")).toMatchObject({ type: "RUN" });
  });
});

describe("butler browse --export", () => {
  it("writes a site that holds a working repository, and no secret or link", async () => {
    const site = join(scratch(), "my site");
    const { status, stdout, stderr } = await butler(
      "browse",
      await repoWithSecrets(),
      "--export",
      site,
      "--title",
      "<b>&",
    );
    expect(status).toBe(0);
    expect(stdout).toContain("with 10 files of datasets");
    expect(stderr).toContain("Left out 5 files");
    await expectOnlyWhatIsInside(join(site, "repo"));
    for (const entry of readdirSync(site, { recursive: true, withFileTypes: true })) {
      const path = join(entry.parentPath, entry.name);
      expect(
        entry.isSymbolicLink() || (entry.isFile() && readFileSync(path).includes(SECRET)),
        relative(site, path),
      ).toBe(false);
    }
    expect(readFileSync(join(site, "index.html"), "utf8")).toContain("<title>&#60;b&#62;&#38;</title>");
  });

  it("withholds a URL with a password, and the stored plans that would repeat it", async () => {
    const [repo, site] = [await sampleRepo(), scratch()];
    const path = `${(await serve(repo)).replace("//", `//me:${SECRET}@`)}repo/butler.yaml`;
    await using writer = await Butler.open(repo, { run: "raws" });
    const dimensions = writer.dimensions.empty;
    const datasetType = new DatasetType({ name: "remote", storageClass: "StructuredDataDict", dimensions });
    await writer.registerDatasetType(datasetType);
    await writer.registerDatasetType(new DatasetType({ name: "skybutler_plan", storageClass: "Bytes", dimensions }));
    // An ingest refuses such a URL, but an older repository may hold one, so the record is written directly.
    const { id } = await writer.put({}, datasetType);
    const { records } = datastoreOf(writer).fileStores[0]!;
    const [record] = await records.fetch([id]);
    await records.trash([id]);
    await records.forget([id]);
    await records.insert([{ ...record!, path }]);
    await writer.put(Buffer.from(path), "skybutler_plan");
    expect((await butler("browse", repo, "--export", site)).stderr).toContain("Left out 2 files");
    expect(readFileSync(join(site, "repo/gen3.sqlite3")).includes(SECRET)).toBe(false);
    expect(readdirSync(join(site, "repo/datastore/raws"))).toEqual(["raw"]);
  });

  it("replaces an earlier export, and nothing else", async () => {
    const [repo, site] = [await sampleRepo(), scratch()];
    await butler("browse", repo, "--export", site);
    expect(statSync(join(site, "repo/datastore/raws")).isDirectory()).toBe(true);
    writeFileSync(join(site, "CNAME"), "mine");
    expect((await butler("browse", repo, "--export", site, "--no-files")).status).toBe(0);
    expect(readdirSync(site).sort()).toEqual(["CNAME", "assets", "index.html", "repo"]);
    expect(readdirSync(join(site, "repo")).sort()).toEqual(["butler.yaml", "gen3.sqlite3"]);

    const refusal = async (from: string, to: string) => (await butler("browse", from, "--export", to)).stderr;
    expect(await refusal(join(site, "repo"), site)).toContain("overlap");
    expect(await refusal(repo, join(repo, "site"))).toContain("overlap");
    expect(await refusal(repo, join(site, "CNAME"))).toContain("is a file");
    writeFileSync(join(site, "index.html"), "my own page");
    expect(await refusal(repo, site)).toContain("holds other files");
    expect(existsSync(join(site, "repo/gen3.sqlite3"))).toBe(true);
  });

  it("leaves out what a writer has not yet committed", async () => {
    const [repo, site] = [await sampleRepo(), scratch()];
    await using writer = await Butler.open(repo, { writeable: true });
    let [begun, release] = [() => {}, () => {}];
    const isBegun = new Promise<void>((resolve) => {
      begun = resolve;
    });
    const writing = writer.transaction(async () => {
      await writer.registry.registerRun("unfinished");
      await new Promise<void>((resolve) => {
        release = resolve;
        begun();
      });
    });
    await isBegun;
    const { stderr } = await butler("browse", repo, "--export", site);
    release();
    await writing;
    expect(stderr).toBe("");
    await using copy = await Butler.open(join(site, "repo"));
    expect((await copy.registry.queryCollections()).map(({ name }) => name).sort()).toEqual([
      "all",
      "calib/1",
      "calib/2",
      "raws",
    ]);
    expect(await copy.queryDimensionRecords("exposure", { orderBy: "exposure" })).toEqual(
      await writer.queryDimensionRecords("exposure", { orderBy: "exposure" }),
    );
    expect(await copy.get("bias", { instrument: "Cam", detector: 0 }, { collections: "all" })).toEqual({
      run: "calib/2",
    });
  });
});
