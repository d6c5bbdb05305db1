import { ButlerError, isButlerError, messageOf } from "../../support/errors.ts";

/** The database cannot be opened, read or written. */
export class DatabaseError extends ButlerError {
  override readonly name = "DatabaseError";
  readonly code = "DATABASE";
}

/** A deadlock or a lost connection: nothing was saved, and trying again may well work. */
export class TransientError extends DatabaseError {}

/** A commit of which it is not known whether it was saved. */
export class UnknownOutcomeError extends DatabaseError {}

/** For a statement or a commit in a transaction that the database has already given up. */
export const earlierFailure = (location: string): DatabaseError =>
  new DatabaseError(`An earlier failure ended the transaction on ${location}; none of it was saved.`);

export type ConstraintKind = "UNIQUE" | "FOREIGN KEY" | "CHECK" | "NOT NULL";

/** A write that the schema forbids. The registry catches these and says what they mean for the user's data. */
export class ConstraintError extends ButlerError {
  override readonly name = "ConstraintError";
  readonly code = "CONSTRAINT";

  constructor(
    readonly kind: ConstraintKind,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function violates(error: unknown, kind?: ConstraintKind): error is ConstraintError {
  return error instanceof ConstraintError && (kind === undefined || error.kind === kind);
}

export const TOO_MANY_VALUES = 'The condition has too many values. Put them in one "IN (…)" list or a data ID table.';

const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/disk is full|ENOSPC|EDQUOT/, "Free some space and run the command again."],
  [/readonly|unable to open|EACCES|EPERM|EROFS/i, "Check your permissions on the file and on its folder."],
  [/not a database|malformed/, "The file is damaged or is not a registry; restore it from a backup."],
  [/no such table/, 'It is not a complete registry; make one with "butler create".'],
  [/too many SQL variables/, TOO_MANY_VALUES],
  [/parser stack overflow|tree is too large|too complex/, "The condition nests too deeply for SQLite. Flatten it."],
  [/I\/O error/, "Check the disk and its free space, then run the command again."],
];

/** Both SQLite engines report trouble in SQLite's own words. */
export function translateSqliteError(cause: unknown, location: string): Error {
  if (isButlerError(cause)) return cause;
  const message = messageOf(cause);
  const kind = /(UNIQUE|FOREIGN KEY|CHECK|NOT NULL) constraint failed/.exec(message)?.[1];
  if (kind) return new ConstraintError(kind as ConstraintKind, message, { cause });
  const advice = ADVICE.find(([pattern]) => pattern.test(message))?.[1] ?? "";
  return new DatabaseError(`The database ${location} failed: ${message}. ${advice}`.trim(), { cause });
}
