// S3 sends its 200 before a long operation has ended, so the status proves nothing, and the SDK notices a failure in
// the body only if the very last bytes are "</Error>". Here an answer counts only if it is whole and of the right kind.
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import type * as Sdk from "@aws-sdk/client-s3";

/** The root element of a successful answer, for each command of ours that has one. */
const RESULTS: Readonly<Record<string, RegExp>> = {
  CopyObjectCommand: /^CopyObject(Result|Response)$/,
  UploadPartCopyCommand: /^Copy(Part|Object)Result$/,
  CreateMultipartUploadCommand: /^(Initiate|Create)MultipartUploadResult$/,
  CompleteMultipartUploadCommand: /^CompleteMultipartUploadResult$/,
  DeleteObjectsCommand: /^Delete(Objects)?Result$/,
  ListObjectsV2Command: /^ListBucket(V2)?Result$/,
};

/** An answer that stops before it says how the operation ended. The request can be repeated. */
export class IncompleteResponse extends Error {}

/** An answer that S3 would not give, such as a web page from a proxy. */
export class NonS3Response extends Error {}

/** An error document that came with a status of success. As in the SDK's errors, `name` is S3's code. */
export class ErrorInSuccessResponse extends Error {
  constructor(
    override readonly name: string,
    message: string,
  ) {
    super(message);
  }
}

const textOf = (element: string, xml: string): string | undefined =>
  new RegExp(`<${element}>([^<]*)</${element}>`).exec(xml)?.[1]?.trim();

function checkBody(command: string, body: string): void {
  const xml = body.replace(/<\?xml[^>]*>|<!--.*?-->/gs, "").trim();
  const root = /^<([\w:]+)[\s/>]/.exec(xml)?.[1];
  // A batch's result lists an error for each key that stays. Anywhere else, one is about the whole request.
  if (root === "Error" || (command !== "DeleteObjectsCommand" && /<Error[\s>]/.test(xml))) {
    throw new ErrorInSuccessResponse(
      textOf("Code", xml) ?? "InternalError",
      textOf("Message", xml) ?? "no reason is given",
    );
  }
  const expected = RESULTS[command];
  if (/^<(!doctype|html)/i.test(xml)) throw new NonS3Response("a web page");
  if (!expected) return;
  if (root !== undefined && !expected.test(root)) throw new NonS3Response(`a document <${root}>`);
  const isWhole = root !== undefined && (xml.endsWith(`</${root}>`) || /^<[^<>]*\/>$/.test(xml));
  if (!isWhole) throw new IncompleteResponse("with an incomplete result");
}

/** Makes every command of a client fail unless the body of its answer agrees with a status of success. */
export function checkResponses(client: Sdk.S3Client): void {
  client.middlewareStack.add(
    (next, { commandName = "" }) =>
      async (call) => {
        const result = await next(call);
        const response = result.response as { statusCode: number; body: Readable };
        // The body of an object is the user's, and may be anything.
        if (response.statusCode >= 300 || commandName === "GetObjectCommand") return result;
        const bytes = await buffer(response.body);
        checkBody(commandName, bytes.toString());
        response.body = Readable.from([bytes]);
        return result;
      },
    // This puts it next to the network, so that it sees an answer before the SDK does.
    { step: "deserialize", priority: "low" },
  );
}

/** The ETag is the only proof that the service has stored an object or a part. */
export function requireETag(result: { readonly ETag?: string | undefined } | undefined): string {
  if (result?.ETag?.trim()) return result.ETag;
  throw new NonS3Response("no ETag, so the file may not have been stored");
}
