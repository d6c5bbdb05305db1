import { useEffect } from "preact/hooks";
import { Completing, type Suggest } from "../parts/completer.tsx";
import { useDraft } from "../parts/hooks.ts";
import type { Child } from "../parts/pieces.tsx";
import { ask, CallError } from "./client.ts";

const PAUSE_MS = 600;
const BOX = {
  id: "where",
  rows: 1,
  "aria-describedby": "where-fault",
  placeholder: "band = 'r' AND detector IN (0..8)",
};

/** The error in the syntax of a text, once its author has paused. */
function useSyntaxFault(text: string): CallError | undefined {
  const [fault, setFault] = useDraft<CallError | undefined>(undefined, [text]);
  useEffect(() => {
    // An error in the last token may only mean that the user is still typing.
    const note = (error: unknown): unknown =>
      error instanceof CallError &&
      error.offset !== undefined &&
      !/^('[^']*|\S*\s*)$/.test(text.slice(error.offset)) &&
      setFault(error);
    const timer = setTimeout(() => text && ask("checkSyntax", text).catch(note), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return fault;
}

interface WhereBoxProps {
  readonly text: string;
  /** The error that a search for this very text gave. */
  readonly fault: CallError | undefined;
  readonly suggest: Suggest;
  onType(text: string): void;
}

/** The text box for a `where` expression. It offers completions and underlines the place of an error. */
export function WhereBox({ text, fault: searchFault, suggest, onType }: WhereBoxProps): Child {
  const syntaxFault = useSyntaxFault(text);
  const fault = searchFault ?? syntaxFault;
  const start = fault?.offset ?? text.length;
  const token = /^('[^']*'?|"[^"]*"?|[\w.]+|[^\s\w'"]+)/u.exec(text.slice(start))?.[0] ?? "";
  const marked = [
    text.slice(0, start),
    fault && <mark>{token || "\u00a0\u00a0"}</mark>,
    `${text.slice(start + token.length)}\u200b`,
  ];
  // An invisible copy of the text behind the box carries the underline, and sets the box's height.
  return (
    <div class="field where">
      <label class="eyebrow" for="where">
        Where
      </label>
      <Completing
        tag="textarea"
        attributes={{ ...BOX, "aria-invalid": Boolean(fault) }}
        value={text}
        {...{ suggest, onType }}
      >
        <div class="shadow" aria-hidden="true">
          {marked}
        </div>
      </Completing>
      <p id="where-fault" class="problem" role="alert">
        {fault?.message}
      </p>
    </div>
  );
}
