import { ButlerError } from "@skybutler/daf-butler";

/** Where something was written: a line of a file, or a command-line flag (with no line). */
export interface SourceLocation {
  readonly file: string;
  readonly line?: number | undefined;
}

/** `file:line`, as editors and terminals link it. */
export function formatLocation({ file, line }: SourceLocation): string {
  return line === undefined ? file : `${file}:${line}`;
}

/** As much of a user's text as a message can show. */
export function excerpt(text: string): string {
  return text.length > 500 ? `${text.slice(0, 500)}…` : text;
}

/** A mistake in something that a user wrote. The message starts with its place, when that is known. */
export abstract class LocatedError extends ButlerError {
  constructor(
    /** The message without its place. */
    readonly problem: string,
    readonly location?: SourceLocation | undefined,
    options?: ErrorOptions,
  ) {
    super(location ? `${formatLocation(location)}: ${problem}` : problem, options);
  }
}

/** An unknown config field, a value that its field refuses, or config text that we do not run. */
export class ConfigError extends LocatedError {
  override readonly name = "ConfigError";
  readonly code = "INVALID_CONFIG";
}

/** Python text outside the subset that we read, or an expression in it that has no value. */
export class PythonError extends ButlerError {
  override readonly name = "PythonError";
  readonly code = "UNSUPPORTED_PYTHON";
}
