import { readFileSync, statSync } from "node:fs";
import { messageOf } from "@skybutler/daf-butler/internal";
import { parseTokenFile, serveRepositories, type TokenGrant } from "@skybutler/daf-butler/server";
import { DEFAULT_LIMITS } from "@skybutler/daf-butler/server/internal";
import { argument, type CommandContext, CommandError, defineCommand, option, UsageError } from "../framework/index.ts";
import { portOption, untilInterrupted } from "../shared/serving.ts";

const MEBIBYTE = 1 << 20;
const READABLE_BY_ALL = 0o004;

function repositoriesOf(words: readonly string[]): Record<string, string> {
  const repositories = new Map<string, string>();
  for (const word of words) {
    const [, name, location] = /^([^=/]+)=(.+)$/s.exec(word) ?? [];
    if (name === undefined) throw new UsageError(`Give each repository a name for its URL, as in main=${word}.`);
    if (repositories.has(name)) throw new UsageError(`Two repositories are named "${name}". Give each its own name.`);
    repositories.set(name, location!);
  }
  return Object.fromEntries(repositories);
}

function read(flag: string, file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    // The message leaves the file's name out, since someone may have given the secret itself in its place.
    const reason = (error as NodeJS.ErrnoException).code ?? messageOf(error);
    throw new CommandError(`Cannot read the file of ${flag} (${reason}). Give the path of a file that you may read.`);
  }
}

function readTokens(file: string, { log }: CommandContext): TokenGrant[] {
  const tokens = parseTokenFile(read("--token-file", file));
  if (tokens.length === 0) throw new CommandError(`${file} has no tokens. Add one, as from "openssl rand -hex 32".`);
  if (process.platform !== "win32" && statSync(file).mode & READABLE_BY_ALL)
    log.warning(`Every account on this machine can read the tokens in ${file}. Run "chmod 600" on it.`);
  return tokens;
}

export default defineCommand({
  description:
    "Serve repositories for reading, by the protocol of Rubin's Butler server, until interrupted. Python's Butler and " +
    "Skybutler's both open the addresses that it prints. Every request needs a token.",
  examples: [
    "butler serve main=repo --port 8080",
    "butler serve dr1=/data/dr1 tests=/data/tests --port 8443 --host 0.0.0.0 --token-file tokens --tls-cert cert.pem --tls-key key.pem",
  ],
  arguments: {
    repositories: argument.repeated("NAME=REPO", "A repository, and the name that it gets in the URLs.").required(),
  },
  options: {
    port: portOption,
    host: option.text("--host <address>", "Where to listen. Beyond loopback it needs TLS.").default("127.0.0.1"),
    tokenFile: option.text(
      "--token-file <file>",
      "The tokens, one a line, each followed by any repositories that it is limited to. By default one is printed.",
    ),
    tlsCert: option.text("--tls-cert <file>", "The server's certificate, with its chain, in PEM."),
    tlsKey: option.text("--tls-key <file>", "The certificate's key, in PEM."),
    behindProxy: option.flag("--behind-proxy", "A proxy in front of the server provides TLS."),
    publicUrl: option.text("--public-url <url>", "The address that clients use, if a proxy does not pass it on."),
    outsideFiles: option
      .toggle("--outside-files", "Give out the files of datasets that lie outside the datastore.")
      .default(true),
    relayS3: option.flag("--relay-s3", "Send files on S3 through the server, instead of signing S3's own URLs."),
    urlSeconds: option
      .integer("--url-seconds <n>", "How long the URL of a file works.", { min: 1 })
      .default(DEFAULT_LIMITS.urlSeconds),
    querySeconds: option
      .integer("--query-seconds <n>", "How long a query may take.", { min: 1 })
      .default(DEFAULT_LIMITS.querySeconds),
    queriesPerToken: option
      .integer("--queries-per-token <n>", "How many queries one token may run at once.", { min: 1 })
      .default(DEFAULT_LIMITS.queriesPerToken),
    queriesAtOnce: option
      .integer("--queries-at-once <n>", "How many queries may run in all, each in a process.", { min: 1 })
      .default(DEFAULT_LIMITS.queriesAtOnce),
    queryDepth: option
      .integer("--query-depth <n>", "How deeply a request may nest.", { min: 10, max: 1000 })
      .default(DEFAULT_LIMITS.queryDepth),
    bodyMib: option
      .integer("--body-mib <n>", "The size of a query's request, in MiB.", { min: 1, max: 256 })
      .default(DEFAULT_LIMITS.bodyBytes / MEBIBYTE),
    graceSeconds: option
      .integer("--grace-seconds <n>", "How long requests get to finish when the server is stopped.", { min: 0 })
      .default(30),
  },
  async run(flags, context) {
    const { port, host, tokenFile, tlsCert, tlsKey, behindProxy, publicUrl, outsideFiles, relayS3 } = flags;
    const { urlSeconds, querySeconds, queriesPerToken, queriesAtOnce, queryDepth, graceSeconds } = flags;
    if ((tlsCert === undefined) !== (tlsKey === undefined))
      throw new UsageError("--tls-cert and --tls-key go together. Give both.");
    const server = await serveRepositories(repositoriesOf(flags.repositories), {
      ...{ port, host, behindProxy, publicUrl, outsideFiles, relayS3 },
      tokens: tokenFile === undefined ? undefined : readTokens(tokenFile, context),
      tls: tlsCert === undefined ? undefined : { cert: read("--tls-cert", tlsCert), key: read("--tls-key", tlsKey!) },
      privateFiles: [tokenFile, tlsKey].filter((file) => file !== undefined),
      limits: {
        ...{ urlSeconds, querySeconds, queriesPerToken, queriesAtOnce, queryDepth },
        bodyBytes: flags.bodyMib * MEBIBYTE,
      },
      onRequest: (line) => context.log.info(line),
      onWarning: (message) => context.log.warning(message),
    });
    const lines = Object.entries(server.repositories).map(([name, url]) => `Serving ${name} at ${url}`);
    if (server.token !== undefined)
      lines.push(
        "Clients need this token, which is new at each start:",
        `export BUTLER_RUBIN_ACCESS_TOKEN=${server.token}`,
      );
    await untilInterrupted(context, [...lines, "Press Ctrl-C to stop."].join("\n"));
    context.log.info(`Stopping. Requests that are under way get ${graceSeconds} s to finish.`);
    await server.close({ graceSeconds });
  },
});
