// Stands in for each back end that needs a disk or a socket.

import { DatabaseError } from "../direct/sql/errors.ts";
import { StorageError } from "../storage/errors.ts";

const ADVICE = 'Make a copy for the web with "butler browse --export".';

export function openSqliteFile(file: string): never {
  throw new DatabaseError(`The registry ${file} is a file on a disk, which a browser cannot reach. ${ADVICE}`);
}

export class PostgresDriver {
  constructor() {
    throw new DatabaseError(`The registry is in PostgreSQL, which a browser cannot reach. ${ADVICE}`);
  }
}

export function s3Storage(): never {
  throw new StorageError(`A browser cannot sign requests to S3. Use the bucket's https:// address. ${ADVICE}`);
}

/** There is no disk to keep blocks on. */
export const BlockCache = { current: (): undefined => undefined };
