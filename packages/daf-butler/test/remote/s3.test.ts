import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Butler, checkRepository, DatasetRef, ingestFromTable, openSource, storageFor } from "../../src/index.ts";
import { addType, scratch } from "../butler/fixture.ts";
import { type Answer, errorDocument, listing, mockS3, PREAMBLE, refusal } from "./mock-s3.ts";

const s3 = storageFor("s3://b");
const TEXT = Buffer.from("a: 1\n");
/** Just more than one part. */
const LARGE = new Uint8Array(2 ** 23 + 1);

/** A request is then not repeated, so a failure that might pass shows at once. */
const beImpatient = () => vi.stubEnv("SKYBUTLER_STORAGE_PATIENCE", "0");

async function listed(folder: string) {
  const files: string[] = [];
  for await (const file of s3.list(folder)) files.push(file);
  return files;
}

/** A repository whose files are at `root`, with a dataset type `note` for each of the instruments A, B and C. */
async function repository(root = "s3://b/repo") {
  const butler = await Butler.create(join(scratch(), "repo"), {
    config: { datastore: { root } },
    override: true,
    run: "r",
  });
  onTestFinished(() => butler.close());
  await butler.registry.insertDimensionData("instrument", [{ name: "A" }, { name: "B" }, { name: "C" }]);
  const datasetType = await addType(butler, "note", ["instrument"]);
  const refOf = (instrument: string) => new DatasetRef({ datasetType, dataId: { instrument }, run: "r" });
  return { butler, refOf };
}

describe("a failure inside a 200", () => {
  const failures = (root: string) =>
    Object.entries({
      "an error": errorDocument("InternalError"),
      "an error and a newline": `${errorDocument("InternalError")}\n`,
      "an error after the start of the result": `<${root}>${errorDocument("InternalError")}\n`,
      "only blanks": "  \n ",
      "only the preamble": PREAMBLE,
      "a result that breaks off": `${PREAMBLE}<${root}><ETag>"tag"</ETag>`,
      "a result without an ETag": `<${root}></${root}>`,
      "a web page": "<!DOCTYPE html><html><body>Please sign in.</body></html>",
    });

  it.each(failures("CopyObjectResult"))("keeps the original of a move whose copy answers %s", async (_, body) => {
    const service = await mockS3();
    beImpatient();
    const { butler, refOf } = await repository();
    service.objects.set("b/in/a.yaml", TEXT);
    service.fault = ({ operation }) => (operation === "COPY" ? { body } : undefined);
    const ingest = butler.ingest([{ path: "s3://b/in/a.yaml", refs: refOf("A") }], { transfer: "move" });
    await expect(ingest).rejects.toThrow("Cannot copy s3://b/in/a.yaml");
    expect([...service.objects.keys()]).toEqual(["b/in/a.yaml"]);
  });

  it.each(failures("CompleteMultipartUploadResult"))(
    "aborts an upload whose completion answers %s",
    async (_, body) => {
      const service = await mockS3();
      beImpatient();
      service.fault = ({ operation }) => (operation === "COMPLETE" ? { body } : undefined);
      await expect(s3.write("s3://b/large", LARGE)).rejects.toThrow("Cannot write s3://b/large");
      expect(service.seen.at(-1)!.operation).toBe("DELETE");
    },
  );

  it("fails a write, a part or a removal that is not confirmed", async () => {
    const service = await mockS3();
    service.fault = ({ operation }) => (operation === "PUT" || operation === "PART" ? {} : undefined);
    await expect(s3.write("s3://b/a", TEXT)).rejects.toThrow("no ETag");
    await expect(s3.write("s3://b/a", LARGE)).rejects.toThrow("no ETag");
    expect(service.count("COMPLETE")).toBe(0);
    service.fault = () => ({ headers: { etag: '"tag"' }, body: `${errorDocument("QuotaExceeded")}\n` });
    await expect(s3.write("s3://b/a", TEXT)).rejects.toThrow("QuotaExceeded");
    await expect(s3.remove("s3://b/a")).rejects.toThrow("QuotaExceeded");
  });

  it("fails a copy in parts of which one has no ETag", async () => {
    const service = await mockS3();
    service.fault = ({ operation, query }) => {
      if (operation === "HEAD") return { headers: { "content-length": 6e9 } };
      if (operation !== "COPY") return undefined;
      return query.has("partNumber") ? { body: "<CopyPartResult/>" } : refusal(400, "InvalidRequest");
    };
    await expect(s3.copy("s3://b/huge", "s3://b/copy")).rejects.toThrow("no ETag");
    expect(service.count("COMPLETE")).toBe(0);
  });

  it("repeats the request after a failure that may pass, and not after a refusal", async () => {
    const service = await mockS3();
    service.objects.set("b/a", TEXT);
    const bodies = [`${errorDocument("InternalError")}\n`, PREAMBLE];
    service.fault = () => (bodies.length > 0 ? { body: bodies.shift() } : undefined);
    await s3.copy("s3://b/a", "s3://b/copy");
    expect([service.count("COPY"), service.objects.get("b/copy")]).toEqual([3, TEXT]);
    service.fault = () => refusal(200, "AccessDenied");
    await expect(s3.copy("s3://b/a", "s3://b/other")).rejects.toThrow("AccessDenied");
    expect(service.count("COPY")).toBe(4);
  });

  it("is not seen in a file that holds an error document", async () => {
    await mockS3();
    await s3.write("s3://b/error.xml", errorDocument("InternalError"));
    expect(Buffer.from(await s3.read("s3://b/error.xml", 0, 999)).toString()).toBe(errorDocument("InternalError"));
  });
});

describe("removing in batches", () => {
  it.each(
    Object.entries<Answer>({
      "400 NotImplemented": refusal(400, "NotImplemented"),
      "400 MalformedXML": refusal(400, "MalformedXML"),
      "a bare 403": { status: 403 },
      "an empty 200": {},
      "an error inside a 200": { body: `${errorDocument("AccessDenied")}\n` },
      "an error for a key that was not named": {
        body: "<DeleteResult><Error><Key>%72epo</Key><Code>AccessDenied</Code></Error></DeleteResult>",
      },
    }),
  )("prunes one file at a time where a batch gets %s", async (_, answer) => {
    const service = await mockS3();
    const { butler, refOf } = await repository();
    const refs = [await butler.put({ a: 1 }, refOf("A")), await butler.put({ a: 1 }, refOf("B"))];
    service.fault = ({ operation }) => (operation === "BATCH" ? answer : undefined);
    await butler.pruneDatasets(refs, { unstore: true, purge: true });
    expect([service.count("BATCH"), service.objects.size]).toEqual([1, 0]);
  });

  it("reports each key that stays, and sends only the checksum that every service knows", async () => {
    const service = await mockS3();
    const body = "<DeleteResult><Error><Key>007</Key><Code>AccessDenied</Code></Error></DeleteResult>";
    service.fault = () => ({ body });
    expect(await Promise.allSettled([s3.remove("s3://b/007"), s3.remove("s3://b/7")])).toMatchObject([
      { reason: { message: "Cannot remove s3://b/007: S3 answers AccessDenied." } },
      { status: "fulfilled" },
    ]);
    expect(Object.keys(service.seen[0]!.headers).filter((name) => /checksum|md5/.test(name))).toEqual(["content-md5"]);
  });
});

it.each([
  ["no such bucket", refusal(404, "NoSuchBucket")],
  ["not S3's", { status: 404, body: "404 page not found\n" }],
  ["not S3's", { status: 404, body: "<html><body>Not Found</body></html>" }],
  ["not S3's", { status: 404 }],
])("takes only S3's word that a file is missing, and says: %s", async (reason, answer) => {
  const service = await mockS3();
  const { butler, refOf } = await repository();
  const ref = await butler.put({ a: 1 }, refOf("A"));
  expect(await s3.size("s3://b/absent")).toBeUndefined();
  service.fault = () => answer;
  await expect(s3.size("s3://b/absent")).rejects.toThrow(reason);
  await expect(s3.remove("s3://b/absent")).rejects.toThrow(reason);
  await expect(openSource("s3://b/absent")).rejects.toThrow(reason);
  await expect(butler.storedMany([ref])).rejects.toThrow(reason);
  await expect(checkRepository(butler, { repair: true })).rejects.toThrow(reason);
  service.fault = () => undefined;
  expect(await butler.get(ref)).toEqual({ a: 1 });
});

it("gives the size of an empty object, an archived one, and one from a service that ignores ranges", async () => {
  const service = await mockS3();
  service.objects.set("b/empty", Buffer.alloc(0)).set("b/archived", TEXT);
  service.fault = ({ operation, key }) => {
    if (key === "b/whole") return { body: "1234567" };
    return operation === "GET" && key === "b/archived" ? refusal(403, "InvalidObjectState") : undefined;
  };
  expect(await Promise.all(["empty", "archived", "whole"].map((key) => s3.size(`s3://b/${key}`)))).toEqual([0, 5, 7]);
});

describe("a listing that is cut short", () => {
  const TRUNCATED = "<IsTruncated>true</IsTruncated>";

  it.each(["marker", "start-after"])("goes on by %s on a service that has no tokens", async (parameter) => {
    const service = await mockS3();
    const pages: Record<string, Answer> = {
      null: listing(["p/a", "p/b"], TRUNCATED),
      "p/b": listing(["p/c"], TRUNCATED),
      "p/c": listing(["p/d"], "<IsTruncated>false</IsTruncated>"),
    };
    service.fault = ({ query }) => pages[String(query.get(parameter))];
    expect(await listed("s3://b/p")).toEqual([..."abcd"].map((name) => `s3://b/p/${name}`));
  });

  it.each(
    Object.entries<Answer>({
      "repeats its first page": listing(["p/a"], TRUNCATED),
      "repeats its token": listing(["p/a"], `${TRUNCATED}<NextContinuationToken>1</NextContinuationToken>`),
      "gives neither a key nor a token": listing([], TRUNCATED),
      "breaks off": { body: "<ListBucketResult><Contents><Key>p/a</Key></Contents>" },
      "sends nothing": {},
      "sends another document": { body: "<ListAllMyBucketsResult></ListAllMyBucketsResult>" },
    }),
  )("is an error if the service %s", async (_, answer) => {
    const service = await mockS3();
    beImpatient();
    service.fault = () => answer;
    await expect(listed("s3://b/p")).rejects.toThrow("Cannot list s3://b/p");
  });
});

it("writes, moves, lists and removes keys with odd characters, and no others", async () => {
  const service = await mockS3();
  const names = ["a b+c", "p%41q", "é?#&;=,@$!'()*[]", '<a href="x">', "x/../y", "x//y", "tab\t", "kept "];
  service.objects.set("b/to/kept", TEXT);
  for (const name of names) {
    await s3.write(`s3://b/from/${name}`, name);
    await s3.rename(`s3://b/from/${name}`, `s3://b/to/${name}`);
    expect(String(service.objects.get(`b/to/${name}`))).toBe(name);
  }
  expect(service.count("PUT")).toBe(names.length);
  expect(await listed("s3://b")).toEqual(["kept", ...names].map((name) => `s3://b/to/${name}`));
  await Promise.all(names.map((name) => s3.remove(`s3://b/to/${name}`)));
  expect([...service.objects.keys()]).toEqual(["b/to/kept"]);
});

it.each(["RequestTimeTooSkewed", "AccessDenied"])("follows the clock of a service that answers %s", async (code) => {
  const service = await mockS3();
  service.objects.set("b/a", TEXT);
  service.fault = ({ headers }) => {
    const signed = String(headers["x-amz-date"]).replace(/(....)(..)(..)T(..)(..)(..)/, "$1-$2-$3T$4:$5:$6");
    const now = Date.now() + 3600e3;
    const isSkewed = Math.abs(Date.parse(signed) - now) > 900e3;
    return isSkewed ? { ...refusal(403, code), headers: { date: new Date(now).toUTCString() } } : undefined;
  };
  expect(await Promise.all([1, 2, 3].map(() => s3.size("s3://b/a")))).toEqual([5, 5, 5]);
  await s3.copy("s3://b/a", "s3://b/copy");
  expect(service.objects.get("b/copy")).toEqual(TEXT);
});

it.each([
  ["s3://site@b/a", {}, "site-1"],
  ["s3://b/a", {}, "usual-1"],
  ["s3://b/a", { AWS_PROFILE: "site" }, "site-1"],
  ["s3://site@b/a", { AWS_REGION: "given-1" }, "given-1"],
  ["s3://bare@b/a", {}, "us-east-1"],
])("signs a request for %s, with %o, for the region %s", async (location, settings, region) => {
  const service = await mockS3();
  const keys = "aws_access_key_id = made\r\naws_secret_access_key = up\r\n";
  const profiles = `[default]\r\nregion=usual-1\r\n${keys}[profile bare]\r\n${keys}[profile site]\r\nregion = site-1 # ours\r\n${keys}`;
  writeFileSync(service.configFile, profiles);
  vi.stubEnv("AWS_ACCESS_KEY_ID", undefined).stubEnv("AWS_SECRET_ACCESS_KEY", undefined);
  for (const [name, value] of Object.entries<string>(settings)) vi.stubEnv(name, value);
  await s3.size(location);
  expect(service.seen[0]!.headers.authorization).toContain(`/${region}/s3/`);
});

it("keeps a repository, files to ingest and an export in a tenant's bucket", async () => {
  const service = await mockS3();
  const { butler, refOf } = await repository("s3://tenant:bucket/repo");
  const first = await butler.put({ a: 0 }, refOf("A"));
  service.objects.set("tenant:bucket/in/raw:1.yaml", TEXT);
  const rows = [{ path: "../raw:1.yaml", instrument: "B" }];
  await ingestFromTable(butler, {
    datasetType: "note",
    run: "r",
    rows,
    prefix: "s3://tenant:bucket/in/x",
    transfer: "copy",
  });
  const second = (await butler.findDataset("note", { instrument: "B" }))!;
  const directory = "s3://tenant:bucket/out";
  await butler.export({ directory, filename: "export.yaml", transfer: "copy" }, (to) =>
    to.saveDatasets([first, second]),
  );
  await using other = await Butler.create(join(scratch(), "other"));
  await other.import({ directory, transfer: "copy" });
  expect([await other.get(first), await other.get(second)]).toEqual([{ a: 0 }, { a: 1 }]);
  expect(await checkRepository(butler)).toMatchObject({ checked: 2, ok: true, stray: [] });
});

it("never removes an object by moving it to another spelling of itself", async () => {
  const service = await mockS3();
  service.objects.set("b/a", TEXT);
  vi.stubEnv("LSST_RESOURCES_S3_PROFILE_same", service.url.replace("//", "//made:up@"));
  // To the client this is another service.
  vi.stubEnv("LSST_RESOURCES_S3_PROFILE_other", `${service.url.replace("//", "//made:up@")}-2`);
  await s3.rename("s3://same@b/a", "s3://b/a");
  await expect(s3.rename("s3://other@b/a", "s3://b/a")).rejects.toThrow("may be the same object");
  expect(service.objects.get("b/a")).toEqual(TEXT);
});

it("does not repeat a secret that an unescaped slash makes part of the endpoint's path", async () => {
  await mockS3();
  vi.stubEnv("S3_ENDPOINT_URL", "http://127.0.0.1:1/hunter2@127.0.0.1");
  await expect(s3.size("s3://b/a")).rejects.toThrow(/^(?!.*hunter2)S3_ENDPOINT_URL must be a URL/);
});
