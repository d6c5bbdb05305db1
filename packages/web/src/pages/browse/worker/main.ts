// The repository is opened in this worker, so that a slow query or a large file never blocks the page.
import { Butler, ExpressionError, parseExpression } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import type { Failure, Reply, Request } from "../protocol.ts";
import { catalogue, holdings, recordCounts, valuesOf } from "./contents.ts";
import { describeDataset } from "./dataset.ts";
import { footprints } from "./footprints.ts";
import { preview } from "./preview.ts";
import { logOf, stepsOf } from "./provenance.ts";
import { search } from "./search.ts";
import { forgetTable, neighbourOf, rowAt, rowsOf } from "./tables.ts";
import { calibrationsOf, validity } from "./validity.ts";

// The page gives the repository's address as the worker's name.
const opened = Butler.open(self.name);

function onButler<Values extends unknown[], Result>(
  work: (butler: Butler, ...values: Values) => Promise<Result>,
): (...values: Values) => Promise<Result> {
  return async (...values) => work(await opened, ...values);
}

const calls = {
  catalogue: onButler(catalogue),
  holdings: onButler(holdings),
  recordCounts: onButler(recordCounts),
  valuesOf: onButler(valuesOf),
  search: onButler(search),
  footprints: onButler(footprints),
  validity: onButler(validity),
  calibrationsOf: onButler(calibrationsOf),
  describeDataset: onButler(describeDataset),
  preview: onButler(preview),
  stepsOf: onButler(stepsOf),
  logOf: onButler(logOf),
  rowsOf,
  rowAt,
  neighbourOf,
  forgetTable,
  checkSyntax: (where: string): void => void parseExpression(where),
};

export type Calls = typeof calls;

function failureOf(error: unknown): Failure {
  return error instanceof ExpressionError
    ? { message: error.problem, offset: error.offset }
    : { message: messageOf(error) };
}

// A failure to open the repository is reported by the first call.
opened.catch(() => {});

addEventListener("message", async ({ data: { id, name, values } }: MessageEvent<Request>) => {
  try {
    const call = calls[name as keyof Calls] as (...values: readonly unknown[]) => unknown;
    postMessage({ id, value: await call(...values) } satisfies Reply);
  } catch (error) {
    postMessage({ id, failure: failureOf(error) } satisfies Reply);
  }
});
