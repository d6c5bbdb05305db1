import { createHash } from "node:crypto";
import type * as Sdk from "@aws-sdk/client-s3";
import { InvalidArgumentError } from "../../../errors.ts";
import { StorageError } from "../../errors.ts";
import { environmentVariable } from "../local.ts";
import { endpointSetting } from "../locations.ts";
import {
  CONNECT_TIMEOUT_MS,
  type Diagnosis,
  diagnoseSilence,
  IDLE_TIMEOUT_MS,
  isBusyStatus,
  mostRequests,
  Server,
} from "./patience.ts";

export type S3Sdk = typeof Sdk;

export async function loadSdk(): Promise<S3Sdk> {
  // Or every command and worker would print nine lines about the Node that future releases of the SDK will need.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  try {
    return await import("@aws-sdk/client-s3");
  } catch (error) {
    if (!String((error as NodeJS.ErrnoException).code).endsWith("MODULE_NOT_FOUND")) throw error;
    const advice = 'Run "npm install @aws-sdk/client-s3" where Skybutler is installed.';
    throw new StorageError(`s3:// locations need the AWS SDK. ${advice}`, { cause: error });
  }
}

export const md5Of = (body: Uint8Array | string): string => createHash("md5").update(body).digest("base64");

export const statusOf = (error: unknown): number | undefined =>
  (error as Partial<Sdk.S3ServiceException>).$metadata?.httpStatusCode;

/** The codes of failures that pass. The SDK corrects its clock after a refusal for skew. */
export const PASSING: readonly string[] = [
  "InternalError",
  "OperationAborted",
  "RequestTimeout",
  "RequestTimeTooSkewed",
  "ServiceUnavailable",
  "SlowDown",
];

function diagnose(error: unknown): Diagnosis {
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
  // A copy may fail after its 200 was sent, and a listing may break off.
  if (PASSING.includes(name)) return { kind: "busy", reason: name };
  if (status === 200 && message.includes("Deserialization error")) return { kind: "busy", reason: "with broken XML" };
  if (status === undefined || status < 300) return diagnoseSilence(error);
  if (name === "NoSuchBucket") {
    return { kind: "final", reason: "there is no such bucket", advice: "Create it, or check S3_ENDPOINT_URL." };
  }
  const detail = /^Unknown/.test(message) ? "" : ` (${name}: ${message.replace(/\.$/, "")})`;
  const advice = status === 403 ? "Check the credentials, and that they may list and use the bucket." : undefined;
  return { kind: "final", reason: `S3 answers ${status}${detail}`, advice };
}

/** One S3 service, reached with one set of credentials. */
export interface Endpoint {
  readonly name: string;
  readonly client: Sdk.S3Client;
  readonly server: Server;
}

export function connect(sdk: S3Sdk, profile: string | undefined): Endpoint {
  const [variable, setting] = endpointSetting(profile);
  if (setting !== undefined && !(/^https?:\/\//i.test(setting) && URL.canParse(setting))) {
    throw new InvalidArgumentError(`${variable} must be a URL, such as https://s3.example.org.`);
  }
  const url = setting === undefined ? undefined : new URL(setting);
  const endpoint = url && (url.origin + url.pathname).replace(/\/$/, "");
  const region = environmentVariable("AWS_REGION") ?? environmentVariable("AWS_DEFAULT_REGION");
  const credentials = url?.username
    ? { accessKeyId: decodeURIComponent(url.username), secretAccessKey: decodeURIComponent(url.password) }
    : undefined;
  const isAmazon = !endpoint && !environmentVariable("AWS_ENDPOINT_URL_S3") && !environmentVariable("AWS_ENDPOINT_URL");
  // Time spent waiting for one of the SDK's 50 sockets would count as a server that does not accept a connection.
  const agent = { keepAlive: true, maxSockets: 2 * mostRequests() };
  const client = new sdk.S3Client({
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
    requestHandler: {
      connectionTimeout: CONNECT_TIMEOUT_MS,
      socketTimeout: IDLE_TIMEOUT_MS,
      httpAgent: agent,
      httpsAgent: agent,
    },
  });
  const name = endpoint ? `the S3 server ${endpoint}` : "S3";
  return { name, client, server: new Server(name, diagnose) };
}
