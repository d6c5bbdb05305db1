import { ButlerError } from "../../support/errors.ts";

const CONTEXT = 60;

/** The line of `text` that holds `offset`, cut to fit a terminal, and a caret below the place. */
function pointAt(text: string, offset: number): string {
  const before = text.slice(0, offset).split("\n").at(-1)!;
  const after = text.slice(offset).split(/\r?\n/, 1)[0]!;
  const head = before.length > CONTEXT ? `…${before.slice(-CONTEXT)}` : before;
  const tail = after.length > CONTEXT ? `${after.slice(0, CONTEXT)}…` : after;
  return `  ${(head + tail).replace(/\p{Cc}/gu, " ")}\n  ${" ".repeat([...head].length)}^`;
}

/** A `where` expression that cannot be parsed or makes no sense. The message shows a caret under the place. */
export class ExpressionError extends ButlerError {
  override readonly name = "ExpressionError";
  readonly code = "INVALID_EXPRESSION";

  constructor(
    readonly text: string,
    readonly offset: number,
    readonly problem: string,
    options?: ErrorOptions,
  ) {
    super(`${problem}\n${pointAt(text, offset)}`, options);
  }
}
