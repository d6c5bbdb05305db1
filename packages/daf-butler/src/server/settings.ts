import type { Presign } from "../storage/s3-presign.ts";
import type { ServerLimits } from "./limits.ts";
import type { RequestContext } from "./listen.ts";
import type { FilePolicy } from "./published-files.ts";
import type { QueryPool } from "./query-pool.ts";
import type { ServedRepository } from "./served-repository.ts";
import type { Caller } from "./tokens.ts";

/** A request that has been let in. */
export interface Admission {
  readonly caller: Caller;
  readonly repository: ServedRepository;
  /** The repository's address as the client reaches it, with no final slash. */
  baseUrl(): string;
}

/** What the protocol's routes need of the server that they are part of. */
export interface ProtocolSettings extends FilePolicy {
  readonly limits: ServerLimits;
  readonly pool: QueryPool;
  /** Gives the signer of S3's own URLs. Without it, files on S3 pass through the server as others do. */
  readonly presigner: (() => Promise<Presign>) | undefined;
  /** Who has sent a request, and for which repository. @throws Refusal */
  admit(c: RequestContext): Admission;
  /** The name of the repository that a request's address names, whether or not there is one. */
  repositoryNameOf(c: RequestContext): string;
  /** The caller whose key signed a URL, if it is still let in. */
  signerOf(keyId: string): Caller | undefined;
  /** The repository for a request whose signature has been checked. @throws Refusal */
  admitSigned(c: RequestContext, caller: Caller): ServedRepository;
  warn(message: string): void;
}
