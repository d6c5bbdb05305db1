// The routes of the Butler server's protocol, for one or more repositories. Who may use them is left to the caller.

import { Hono } from "hono";
import type { Butler } from "../api/butler.ts";
import { DatasetNotFoundError } from "../api/errors.ts";
import { ROOT_TAG } from "../config/datastore-settings.ts";
import { isGlob } from "../support/globs.ts";
import { answerFailure, answerJson, answerQuery, readBody } from "./answers.ts";
import { COLLECTION_SEARCHES } from "./collections.ts";
import { FileService } from "./file-service.ts";
import { LOOKUP_BODY_BYTES } from "./limits.ts";
import type { App, NodeEnv, RequestContext } from "./listen.ts";
import * as lookups from "./lookups.ts";
import type { QueryPath } from "./queries.ts";
import { type Body, type PostPath, parseBody, parseParameter } from "./requests.ts";
import type { Admission, ProtocolSettings } from "./settings.ts";

/**
 * Python's client reads this with no token, to learn that it has a server before it. So it is the same for any name,
 * and says nothing about which repositories there are.
 */
const CLIENT_CONFIG = JSON.stringify({
  cls: "lsst.daf.butler.remote_butler.RemoteButler",
  remote_butler: { url: ROOT_TAG, authentication: "rubin_science_platform" },
});

const QUERY_PATHS = ["query/execute", "query/all_datasets", "query/count", "query/any", "query/explain"] as const;

/** A search for more collections than this, or by a pattern, is run as a query. */
const FEW_COLLECTIONS = 100;

const isSet = (c: RequestContext, name: string): boolean => /^(true|1|yes|on)$/i.test(c.req.query(name) ?? "");

/** An app whose paths start after a repository's address. */
export function protocolApp(settings: ProtocolSettings): App {
  const { limits, pool } = settings;
  const files = new FileService(settings);
  const app = new Hono<NodeEnv>();
  app.onError((error, c) => answerFailure(c, error, settings.warn));

  // Every route under /v1 is added by `get`, by `post` or by the loop below, and each starts by asking who has come.
  function get(
    path: string,
    work: (butler: Butler, c: RequestContext, admission: Admission) => Promise<string | Response> | string,
  ): void {
    app.get(`/v1/${path}`, async (c) => {
      const admission = settings.admit(c);
      const answer = await admission.repository.use(async (butler) => work(butler, c, admission));
      return typeof answer === "string" ? answerJson(c, answer) : answer;
    });
  }

  function post<Path extends PostPath>(
    path: Path,
    work: (butler: Butler, body: Body<Path>, admission: Admission) => Promise<string>,
    isLong: (body: Body<Path>) => boolean = () => false,
  ): void {
    app.post(`/v1/${path}`, async (c) => {
      const admission = settings.admit(c);
      const text = await readBody(c, Math.min(LOOKUP_BODY_BYTES, limits.bodyBytes));
      const body = parseBody(path, text, limits.queryDepth);
      if (isLong(body)) return query(c, admission, path as QueryPath, text);
      return answerJson(c, await admission.repository.use((butler) => work(butler, body, admission)));
    });
  }

  function query(
    c: RequestContext,
    { repository, caller }: Admission,
    path: QueryPath,
    body: string,
  ): Promise<Response> {
    const job = { repository: repository.location, path, body, mostDepth: limits.queryDepth };
    const isStream = path === "query/execute" || path === "query/all_datasets";
    return answerQuery(c, (left) => pool.run(job, caller, left), isStream, settings);
  }

  for (const path of QUERY_PATHS) {
    app.post(`/v1/${path}`, async (c) => {
      const admission = settings.admit(c);
      // Before the body is read, so that a token cannot fill the memory with queries that will be refused.
      pool.checkRoom(admission.caller);
      return query(c, admission, path, await readBody(c, limits.bodyBytes));
    });
  }

  const idOf = (c: RequestContext): string => parseParameter("id", c.req.param("id"));
  const collectionOf = (c: RequestContext): string => parseParameter("name", c.req.query("name"));

  get("universe", lookups.universe);
  get("dataset_type/:name", (butler, c) => lookups.datasetType(butler, parseParameter("name", c.req.param("name"))));
  post("query_dataset_types", lookups.datasetTypes);

  get("collection_info", (butler, c) =>
    lookups.collectionInfo(butler, collectionOf(c), {
      doc: isSet(c, "include_doc"),
      parents: isSet(c, "include_parents"),
    }),
  );
  get("collection_summary", (butler, c) => lookups.collectionSummary(butler, collectionOf(c)));
  const isLongSearch = (names: readonly string[]): boolean => names.length > FEW_COLLECTIONS || names.some(isGlob);
  post("query_collections", COLLECTION_SEARCHES.query_collections, ({ search }) => isLongSearch(search));
  post("query_collection_info", COLLECTION_SEARCHES.query_collection_info, (body) => isLongSearch(body.expression));

  post("expand_data_id", lookups.expandDataId);
  get("dataset/:id", (butler, c) => lookups.dataset(butler, idOf(c), isSet(c, "dimension_records")));
  post("datasets", lookups.datasets);
  post("find_dataset", lookups.findDataset);

  get("get_file/:id", async (butler, c, admission) => {
    const ref = await butler.getDataset(idOf(c));
    if (!ref) throw new DatasetNotFoundError(`There is no dataset with the id ${idOf(c)}.`);
    return files.describe(butler, ref, admission);
  });
  post("get_file_by_data_id", async (butler, body, admission) =>
    files.describe(butler, await lookups.datasetToGet(butler, body), admission),
  );
  post("file_transfer", (butler, { dataset_ids }, admission) => files.listForTransfer(butler, dataset_ids, admission));
  get("dataset/:id/download", async (butler, c, admission) =>
    c.redirect(await files.downloadUrl(butler, idOf(c), c.req.query("component"), admission), 307),
  );

  app.get("/files/:path{.+}", (c) => files.send(c));
  app.on("GET", ["/butler.yaml", "/butler.json"], (c) => answerJson(c, CLIENT_CONFIG));
  return app;
}
