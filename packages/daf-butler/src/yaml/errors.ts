import { ButlerError } from "../support/errors.ts";

/** A place in a text, counted from 1. */
export interface TextPosition {
  readonly line: number;
  readonly column: number;
}

export function positionAt(text: string, offset: number): TextPosition {
  let line = 1;
  let lineStart = 0;
  for (let end = text.indexOf("\n"); end !== -1 && end < offset; end = text.indexOf("\n", end + 1)) {
    line++;
    lineStart = end + 1;
  }
  return { line, column: offset - lineStart + 1 };
}

/** Text that is not YAML, or a value that YAML cannot hold. The message starts with `file:line:column` where known. */
export class YamlError extends ButlerError {
  override readonly name = "YamlError";
  readonly code = "INVALID_YAML";

  constructor(
    readonly problem: string,
    readonly file?: string,
    readonly position?: TextPosition,
    options?: ErrorOptions,
  ) {
    const place = position ? `${file ?? "YAML"}:${position.line}:${position.column}` : file;
    super(place ? `${place}: ${problem}` : problem, options);
  }
}
