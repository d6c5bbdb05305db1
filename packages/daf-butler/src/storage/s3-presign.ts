import type * as Presigner from "@aws-sdk/s3-request-presigner";
import { StorageError } from "./errors.ts";
import { addressOf, connect, type Endpoint, loadSdk } from "./s3-endpoint.ts";

/** Gives a URL from which anyone can read an S3 object for some seconds. */
export type Presign = (location: string, seconds: number) => Promise<string>;

async function loadPresigner(): Promise<typeof Presigner> {
  try {
    return await import("@aws-sdk/s3-request-presigner");
  } catch (error) {
    if (!String((error as NodeJS.ErrnoException).code).endsWith("MODULE_NOT_FOUND")) throw error;
    const advice = 'Run "npm install @aws-sdk/s3-request-presigner" where Skybutler is installed.';
    throw new StorageError(`Signing the URLs of files on S3 needs a package. ${advice}`, { cause: error });
  }
}

export async function s3Presigner(): Promise<Presign> {
  const [sdk, { getSignedUrl }] = [await loadSdk(), await loadPresigner()];
  const endpoints = new Map<string | undefined, Endpoint>();
  return (location, seconds) => {
    const { profile, at } = addressOf(location);
    if (!endpoints.has(profile)) endpoints.set(profile, connect(sdk, profile));
    return getSignedUrl(endpoints.get(profile)!.client, new sdk.GetObjectCommand(at), { expiresIn: seconds });
  };
}
