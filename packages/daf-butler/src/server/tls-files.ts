// Apart from listen.ts, so that the public entry's types do not need Hono's, which need a browser's.

/** A certificate, with its chain, and its key, both in PEM. */
export interface TlsFiles {
  readonly cert: string | Buffer;
  readonly key: string | Buffer;
}
