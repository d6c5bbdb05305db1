// Lost commits and connection keywords, on a PostgreSQL that this file starts on loopback.
import { execFileSync } from "node:child_process";
import { chownSync, existsSync, statSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { checkRepository, Registry } from "../../packages/daf-butler/dist/index.js";
import { temporaryServices } from "../../scripts/services.mjs";
import { scratch } from "../programs.ts";
import { notesRepository } from "./notes.ts";
import { until } from "./processes.ts";
import { listen } from "./proxies.ts";

const services = await temporaryServices(["postgres"]);
afterAll(() => services.remove());
const { env } = services;
const url = env.REGISTRY_URL!;

beforeEach(() => {
  vi.unstubAllEnvs();
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
});

describe("a commit whose answer is lost", () => {
  type Mishap = (deliver: () => Promise<void>, hangUp: () => void) => Promise<void>;

  /** Moves a file into a new repository. `mishap` is given the commit of that, to deliver to the server or not. */
  async function moveDespite(namespace: string, mishap: Mishap) {
    let [isArmed, hasWritten] = [false, false];
    let happening: Promise<void> | undefined;
    const proxy = createServer(async (client) => {
      const server = connect(services.ports.postgres!, "127.0.0.1");
      let isCut = false;
      server.on("data", (data) => isCut || client.write(data));
      for (const socket of [client, server]) socket.setNoDelay().on("error", () => {});
      server.on("close", () => isCut || client.destroy());
      client.on("close", () => isCut || server.destroy());
      client.on("data", (data) => {
        hasWritten ||= isArmed && data.includes('INSERT INTO "dataset"');
        if (!(isArmed && hasWritten && data.includes("COMMIT\0"))) return void server.write(data);
        [isArmed, isCut] = [false, true];
        const deliver = () => new Promise<void>((done) => server.once("data", () => done()).write(data));
        happening = mishap(deliver, () => client.destroy()).finally(() => {
          server.destroy();
          client.destroy();
        });
      });
    });
    onTestFinished(() => void proxy.close());
    const db = `${url.replace(/:\d+\//, `:${await listen(proxy)}/`)}?sslmode=disable`;
    const notes = await notesRepository(join(scratch(), "repo"), { registry: { db, namespace } }, ["A"]);
    await using butler = notes.butler;
    await butler.registry.registerRun("notes");
    const [path, ref] = [join(scratch(), "only.yaml"), notes.noteRef("A")];
    writeFileSync(path, "a: 1\n");
    isArmed = true;
    await butler.ingest([{ path, refs: ref }], { transfer: "move" });
    expect(happening).toBeDefined();
    await happening;
    expect(services.psql(`SELECT count(*) FROM ${namespace}.dataset`).trim()).toBe("1");
    expect([await butler.get(ref), existsSync(path)]).toEqual([{ a: 1 }, false]);
    expect(await checkRepository(butler)).toMatchObject({ checked: 1, ok: true });
    expect(services.psql(`SELECT name FROM ${namespace}.butler_attributes`)).not.toContain("receipt");
  }

  /** After the restart, other transactions get the ids of those that the server has forgotten. */
  async function crash() {
    await services.stop(["postgres"], "SIGQUIT");
    await services.start(["postgres"]);
    for (let count = 0; count < 5; count++) services.psql("SELECT txid_current()");
  }

  it("is repeated if the server crashed before it", () => moveDespite("before", crash));

  it("counts if the server crashed after it", () => moveDespite("after", (deliver) => deliver().then(crash)));

  it("counts if it reaches the server while we are already asking about it", () =>
    moveDespite("late", async (deliver, hangUp) => {
      hangUp();
      await until(() => services.psql("SELECT 1 FROM pg_locks WHERE NOT granted"), "the writer asks");
      await deliver();
    }));
});

it("keeps every digit and syncs every commit, whatever the site's settings", async () => {
  vi.stubEnv("PGOPTIONS", "-c extra_float_digits=0 -c synchronous_commit=off");
  await using registry = await Registry.create(url, { namespace: "settings" });
  services.psql("ALTER TABLE settings.instrument ADD sync text DEFAULT current_setting('synchronous_commit')");
  const instrument = "Cam";
  await registry.insertDimensionData("instrument", [{ name: instrument }]);
  expect(services.psql("SELECT sync FROM settings.instrument").trim()).toBe("on");
  await registry.insertDimensionData("physical_filter", [{ instrument, name: "f", band: "r" }]);
  await registry.insertDimensionData("day_obs", [{ instrument, id: 1 }]);
  await registry.insertDimensionData("group", [{ instrument, name: "g" }]);
  const keys = { instrument, id: 1, obs_id: "o", physical_filter: "f", day_obs: 1, group: "g" };
  const record = { ...keys, tracking_ra: 123.45678901234567 };
  await registry.syncDimensionData("exposure", record);
  expect(await registry.syncDimensionData("exposure", record)).toEqual({ kind: "unchanged" });
});

it("lets a role write that has no right to the table of receipts", async () => {
  await (await Registry.create(url, { namespace: "narrow" })).close();
  services.psql(`CREATE ROLE narrow LOGIN PASSWORD 'made-up'; GRANT USAGE ON SCHEMA narrow TO narrow;
    GRANT ALL ON ALL TABLES IN SCHEMA narrow TO narrow; REVOKE INSERT ON narrow.butler_attributes FROM narrow`);
  await using registry = await Registry.open(`${url}?user=narrow&password=made-up`, {
    namespace: "narrow",
    writeable: true,
  });
  expect(await registry.insertDimensionData("instrument", [{ name: "Cam" }])).toBe(1);
});

describe("connection keywords", () => {
  const namespace = "keywords";
  const open = async (query: string) => (await Registry.open(`${url}?${query}`, { namespace })).close();
  beforeAll(async () => (await Registry.create(`${url}?password=${env.PGPASSWORD}`, { namespace })).close());

  it.each([
    ["ssl_mode=verify-full", 'Did you mean "sslmode"?'],
    ["SSLMODE=require", 'Did you mean "sslmode"?'],
    ["sslmode=requre", '"sslmode" in registry.db is "requre"'],
    ["sslmode=", '"sslmode" in registry.db is ""'],
    ["sslmode=require&sslmode=disable", '"sslmode" twice'],
    ["ssl=require", '"ssl" in registry.db'],
    ["requiressl=1", "does not support SSL"],
    ["requiressl=1&sslmode=prefer", "does not support SSL"],
    ["sslrootcert=system&sslmode=prefer", "sslrootcert=system"],
    ["channel_binding=require", "channel_binding"],
    ["gssencmode=require", "gssencmode"],
    ["require_auth=gss", "require_auth"],
    ["service=absent", "service"],
    ["hostaddr=127.0.0.1", "hostaddr"],
    ["host=127.0.0.1,127.0.0.1", "list of hosts"],
    ["connect_timeout=soon", "connect_timeout"],
    ["target_session_attrs=standby", "is not standby"],
    ["target_session_attrs=read-only", "is not read-only"],
    ["target_session_attrs=read-write&options=-c default_transaction_read_only%3Don", "is not read-write"],
    ["password=made&up/hunter2", /^(?!.*hunter2).*KEYWORD=VALUE/],
  ])("refuse to connect with %s", (query, reason) => expect(open(query)).rejects.toThrow(reason));

  it.each([
    ["PGREQUIRESSL", "1", "does not support SSL"],
    ["PGTARGETSESSIONATTRS", "standby", "is not standby"],
    ["PGSSLMODE", "verify_full", "PGSSLMODE"],
    ["PGCHANNELBINDING", "require", "PGCHANNELBINDING"],
    ["PGGSSENCMODE", "require", "PGGSSENCMODE"],
    ["PGSERVICE", "absent", "PGSERVICE"],
    ["PGREQUIREPEER", "postgres", "PGREQUIREPEER"],
  ])("refuse to connect with %s=%s", async (variable, value, reason) => {
    vi.stubEnv(variable, value);
    await expect(open("")).rejects.toThrow(reason);
  });

  it("connect with those that can be honoured, which outrank the variables", async () => {
    vi.stubEnv("PGGSSENCMODE", "require");
    const query = "gssencmode=disable&target_session_attrs=read-write&keepalives_idle=30&client_encoding=utf8";
    await expect(open(query)).resolves.toBeUndefined();
  });

  it("bound the version of TLS, and refuse a certificate that was revoked", async () => {
    const [folder, data] = [scratch(), join(services.folder, "postgres")];
    const [key, certificate, list] = [join(data, "server.key"), join(data, "server.crt"), join(folder, "revoked.crl")];
    const openssl = (words: string) => execFileSync("openssl", words.split(" "), { cwd: folder, stdio: "pipe" });
    const newKey = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
    openssl(`${newKey} -subj /CN=authority -keyout ca.key -out ca.crt`);
    openssl(`${newKey} -subj /CN=server -CA ca.crt -CAkey ca.key -keyout ${key} -out ${certificate}`);
    writeFileSync(join(folder, "index"), "");
    writeFileSync(join(folder, "ca.cnf"), "[ca]\ndefault_ca=own\n[own]\ndatabase=index\ndefault_md=sha256\n");
    const authority = "ca -config ca.cnf -cert ca.crt -keyfile ca.key";
    chownSync(key, statSync(data).uid, statSync(data).gid);
    services.psql("ALTER SYSTEM SET ssl = on");
    services.psql("ALTER SYSTEM SET ssl_max_protocol_version = 'TLSv1.2'");
    services.psql("SELECT pg_reload_conf()");
    await until(() => services.psql("SHOW ssl").trim() === "on", "the server offers TLS");

    await open("requiressl=1&channel_binding=prefer&ssl_min_protocol_version=TLSv1.2");
    await expect(open("sslmode=require&ssl_min_protocol_version=TLSv1.3")).rejects.toThrow("protocol version");
    const verified = `sslmode=verify-ca&sslrootcert=${join(folder, "ca.crt")}&sslcrl=${list}`;
    openssl(`${authority} -gencrl -crldays 1 -out ${list}`);
    await open(verified);
    openssl(`${authority} -revoke ${certificate}`);
    openssl(`${authority} -gencrl -crldays 1 -out ${list}`);
    await expect(open(verified)).rejects.toThrow("revoked");
  });
});
