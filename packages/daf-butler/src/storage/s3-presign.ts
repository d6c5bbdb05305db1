import { explainMissing, objectFinder } from "./s3-endpoint.ts";

/** Gives a URL from which anyone can read an S3 object for some seconds. */
export type Presign = (location: string, seconds: number) => Promise<string>;

export async function s3Presigner(): Promise<Presign> {
  const find = await objectFinder();
  const { getSignedUrl } = await import("@aws-sdk/s3-request-presigner").catch(
    explainMissing("@aws-sdk/s3-request-presigner", "Signing the URLs of files on S3 needs a package."),
  );
  return (location, seconds) => {
    const { sdk, client, at } = find(location);
    return getSignedUrl(client, new sdk.GetObjectCommand(at), { expiresIn: seconds });
  };
}
