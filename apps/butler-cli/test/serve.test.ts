import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { finish, start } from "./start.ts";

it("finishes the query that it is answering when its whole group gets SIGTERM", async () => {
  const repo = mkdtempSync(join(tmpdir(), "skybutler-serve-"));
  onTestFinished(() => rmSync(repo, { recursive: true, force: true }));
  await finish(["create", repo], {}, "butler");
  const { child, ended, signalGroup } = start(["serve", `main=${repo}`], {}, "butler");
  onTestFinished(() => signalGroup("SIGKILL"));
  const printed = String(await once(child.stdout, "data"));
  const [base, token] = [/(http\S+)\/butler\.yaml/, /TOKEN=(\w+)/].map((pattern) => pattern.exec(printed)![1]!);

  // Every pair of a detector and a tract: some 20 MB, which is more than a connection holds while nobody reads it.
  const rows = Array.from({ length: 100 }, (_, value) => ["long".repeat(250), value]);
  const uploads = [
    { type: "upload", key: "a", dimensions: ["instrument", "detector"], rows },
    { type: "upload", key: "b", dimensions: ["skymap", "tract"], rows },
  ];
  const tree = { dimensions: [], data_coordinate_uploads: { a: [], b: [] } };
  const response = await fetch(`${base}/v1/query/execute`, {
    method: "POST",
    headers: { authorization: `Bearer ${token}` },
    body: JSON.stringify({
      query: { tree, default_data_id: { dataId: {} }, additional_query_inputs: uploads },
      result_spec: { result_type: "data_coordinate", dimensions: ["detector", "tract"] },
    }),
  });
  signalGroup("SIGTERM");
  const lines = (await response.text()).trim().split("\n");
  const pages = lines.map((line) => JSON.parse(line));
  expect([pages.flatMap((page) => page.rows ?? []).length, pages.at(-1).end]).toEqual([10_000, true]);
  const { status, stderr } = await ended;
  expect(status).toBe(0);
  expect(stderr).toMatch(/Stopping\..*query\/execute 200/s);
  expect(stderr).not.toContain(token);
});
