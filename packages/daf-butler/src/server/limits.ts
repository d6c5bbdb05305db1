import { InvalidArgumentError } from "../support/errors.ts";
import { checkOptions, type OptionNames } from "../support/options.ts";

/** What one request, and one token, may ask of a server. */
export interface ServerLimits {
  /** The size of a query's request. That of any other is at most 1 MiB, or this if it is less. */
  readonly bodyBytes: number;
  /** How deeply the JSON of a request may nest. */
  readonly queryDepth: number;
  /** How long a query may take, including the sending of its results. */
  readonly querySeconds: number;
  /** How many queries one token may have running. Look-ups do not count. */
  readonly queriesPerToken: number;
  /** How many queries may run in all. Each has a process to itself. */
  readonly queriesAtOnce: number;
  /** How long the signed URL of a file works. */
  readonly urlSeconds: number;
  /** How long a query's answer may be silent before a line is sent to keep the connection open. */
  readonly keepAliveSeconds: number;
}

/** The limits of a server that is given no others. */
export const DEFAULT_LIMITS: ServerLimits = {
  bodyBytes: 16 << 20,
  queryDepth: 100,
  querySeconds: 1800,
  queriesPerToken: 4,
  queriesAtOnce: 16,
  urlSeconds: 3600,
  keepAliveSeconds: 15,
};

/** Look-ups are parsed by the process that answers everyone, so they must stay small. */
export const LOOKUP_BODY_BYTES = 1 << 20;

/** S3 signs a URL for a week at most, and a timer cannot wait for much longer. */
const MOST_SECONDS = 7 * 24 * 3600;

export type LimitOptions = { readonly [Name in keyof ServerLimits]?: number | undefined };

export function withDefaultLimits(given: LimitOptions = {}): ServerLimits {
  const names = Object.keys(DEFAULT_LIMITS) as (keyof ServerLimits)[];
  checkOptions("limits", given, Object.fromEntries(names.map((name) => [name, true])) as OptionNames<LimitOptions>);
  const limits = { ...DEFAULT_LIMITS };
  for (const name of names) {
    limits[name] = given[name] ?? limits[name];
    const most = name.endsWith("Seconds") ? MOST_SECONDS : Number.MAX_SAFE_INTEGER;
    if (!(limits[name] > 0 && limits[name] <= most))
      throw new InvalidArgumentError(`The limit ${name} must be above 0 and at most ${most}, not ${limits[name]}.`);
  }
  return limits;
}
