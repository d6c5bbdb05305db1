import { createHash } from "node:crypto";
import { unescape as decodeEscapes } from "node:querystring";
import type * as Sdk from "@aws-sdk/client-s3";
import { InvalidArgumentError } from "../support/errors.ts";
import { StorageError } from "./errors.ts";
import { environmentVariable } from "./local.ts";
import { endpointSetting } from "./locations.ts";
import {
  CONNECT_TIMEOUT_MS,
  type Diagnosis,
  diagnoseNetworkError,
  IDLE_TIMEOUT_MS,
  isBusyStatus,
  maxConcurrentRequests,
  Server,
} from "./retry.ts";
import { checkResponses, ErrorInSuccessResponse, IncompleteResponse, NonS3Response } from "./s3-answers.ts";
import { configuredRegion } from "./s3-region.ts";

/** Some services say nothing until they have copied or joined gigabytes. Asking again would only start that anew. */
const LONG_IDLE_TIMEOUT_MS = 30 * 60_000;

type S3Sdk = typeof Sdk;

/** Makes the handler for a failed import of an optional package. `need` is a sentence that says what needs it. */
export function explainMissing(name: string, need: string): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    if (!String(error.code).endsWith("MODULE_NOT_FOUND")) throw error;
    throw new StorageError(`${need} Run "npm install ${name}" where Skybutler is installed.`, { cause: error });
  };
}

function loadSdk(): Promise<S3Sdk> {
  // Without this, every command and worker prints nine lines about the Node that future releases of the SDK will need.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  return import("@aws-sdk/client-s3").catch(explainMissing("@aws-sdk/client-s3", "s3:// locations need the AWS SDK."));
}

export const md5Of = (body: Uint8Array | string): string => createHash("md5").update(body).digest("base64");

export const statusOf = (error: unknown): number | undefined =>
  (error as Partial<Sdk.S3ServiceException>).$metadata?.httpStatusCode;

/** The codes of temporary failures. A wrong clock is one, since the SDK corrects for it after the first refusal. */
export const TRANSIENT_CODES: readonly string[] = [
  "InternalError",
  "OperationAborted",
  "RequestTimeout",
  "RequestTimeTooSkewed",
  "ServiceUnavailable",
  "SlowDown",
];

const CHECK_ENDPOINT = "Check that S3_ENDPOINT_URL, and any proxy on the way, leads to an S3 service.";

/** Only `NoSuchKey` shows that a file is absent. Any other 404 may be about the bucket, or come from a gateway. */
export const isAbsent = (error: unknown): boolean => (error as Error).name === "NoSuchKey";

export function diagnose(error: unknown): Diagnosis {
  const { name, message } = error as Error;
  const status = statusOf(error);
  if (name === "CredentialsProviderError") {
    const advice = "Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE.";
    return { kind: "final", reason: "there are no credentials for S3", advice };
  }
  if (message === "Region is missing") {
    return {
      kind: "final",
      reason: "no region is set",
      advice: "Set AWS_REGION, or S3_ENDPOINT_URL for another service.",
    };
  }
  if (isBusyStatus(status ?? 0)) return { kind: "busy", reason: String(status) };
  if (TRANSIENT_CODES.includes(name)) return { kind: "busy", reason: name };
  // Services differ in the code with which they refuse a request that is signed for the wrong time.
  if ((error as { $metadata?: { clockSkewCorrected?: boolean } }).$metadata?.clockSkewCorrected) {
    return { kind: "busy", reason: "that this machine's clock is wrong" };
  }
  if (error instanceof IncompleteResponse) return { kind: "busy", reason: message };
  if (error instanceof ErrorInSuccessResponse) return { kind: "final", reason: `S3 answers ${name}: ${message}` };
  if (error instanceof NonS3Response)
    return { kind: "final", reason: `the answer has ${message}`, advice: CHECK_ENDPOINT };
  if (status === 200 && message.includes("Deserialization error")) return { kind: "busy", reason: "with broken XML" };
  if (status === undefined || status < 300) return diagnoseNetworkError(error);
  if (name === "NoSuchBucket") {
    return { kind: "final", reason: "there is no such bucket", advice: "Create it, or check S3_ENDPOINT_URL." };
  }
  if (status === 404 && !name.startsWith("NoSuch")) {
    return { kind: "final", reason: "the answer is a 404 that is not S3's", advice: CHECK_ENDPOINT };
  }
  const detail = /^Unknown/.test(message) ? "" : ` (${name}: ${message.replace(/\.$/, "")})`;
  const advice = status === 403 ? "Check the credentials, and that they may list and use the bucket." : undefined;
  return { kind: "final", reason: `S3 answers ${status}${detail}`, advice };
}

/** One S3 service, reached with one set of credentials. */
interface Endpoint {
  readonly sdk: S3Sdk;
  readonly name: string;
  readonly client: Sdk.S3Client;
  /** For copying and for joining parts, during which the service may be silent for long. */
  readonly longTimeoutClient: Sdk.S3Client;
  readonly server: Server;
}

/** An object, with the clients that reach it. */
export interface S3Object extends Endpoint {
  readonly location: string;
  readonly at: { readonly Bucket: string; readonly Key: string };
}

function parseEndpoint(variable: string, setting: string): URL {
  const url = /^https?:\/\//i.test(setting) && URL.canParse(setting) ? new URL(setting) : undefined;
  // An "@" after the host shows that a secret's "/" was taken for the start of the path, which messages would repeat.
  if (url && !`${url.pathname}${url.search}${url.hash}`.includes("@")) return url;
  throw new InvalidArgumentError(
    `${variable} must be a URL, such as https://s3.example.org. In a secret, write "/" as "%2F".`,
  );
}

function connect(sdk: S3Sdk, profile: string | undefined): Endpoint {
  const [variable, setting] = endpointSetting(profile);
  const url = setting === undefined ? undefined : parseEndpoint(variable, setting);
  const endpoint = url && (url.origin + url.pathname).replace(/\/$/, "");
  const region = configuredRegion(profile);
  const credentials = url?.username
    ? { accessKeyId: decodeEscapes(url.username), secretAccessKey: decodeEscapes(url.password) }
    : undefined;
  const isAmazon = !endpoint && !environmentVariable("AWS_ENDPOINT_URL_S3") && !environmentVariable("AWS_ENDPOINT_URL");
  // Time spent waiting for one of the SDK's 50 sockets would count as a server that does not accept a connection.
  const agent = { keepAlive: true, maxSockets: 2 * maxConcurrentRequests() };
  const config: Sdk.S3ClientConfig = {
    ...(endpoint && { endpoint }),
    ...(credentials ? { credentials } : profile !== undefined && { profile }),
    ...((region || !isAmazon) && { region: region ?? "us-east-1" }),
    followRegionRedirects: isAmazon,
    forcePathStyle: !isAmazon,
    // Many services reject the checksums that the SDK adds by default. All of them know Content-MD5.
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
    // Our own retries also cover a body that breaks off.
    maxAttempts: 1,
  };
  const newClient = (socketTimeout: number): Sdk.S3Client => {
    const requestHandler = {
      connectionTimeout: CONNECT_TIMEOUT_MS,
      socketTimeout,
      httpAgent: agent,
      httpsAgent: agent,
    };
    const client = new sdk.S3Client({ ...config, requestHandler });
    checkResponses(client);
    return client;
  };
  const name = endpoint ? `the S3 server ${endpoint}` : "S3";
  return {
    sdk,
    name,
    client: newClient(IDLE_TIMEOUT_MS),
    longTimeoutClient: newClient(LONG_IDLE_TIMEOUT_MS),
    server: new Server(name, diagnose),
  };
}

const LOCATION = /^s3:\/\/(?:([^/@:]+)@)?([^/@]+)(?:\/(.*))?$/is;

/** Loads the SDK, and gives a function that finds `s3://profile@bucket/key`. It connects to each service once. */
export async function objectFinder(): Promise<(location: string) => S3Object> {
  const sdk = await loadSdk();
  const endpoints = new Map<string, Endpoint>();
  return (location) => {
    const [, profile, Bucket, Key = ""] = LOCATION.exec(location) ?? [];
    if (Bucket === undefined)
      throw new InvalidArgumentError(`"${location.replace(/\/\/.*@/, "//")}" is not of the form s3://bucket/key.`);
    const identity = `${profile} ${endpointSetting(profile)[1]}`;
    const endpoint = endpoints.get(identity) ?? connect(sdk, profile);
    endpoints.set(identity, endpoint);
    return { ...endpoint, location, at: { Bucket, Key } };
  };
}
