import { type Suggest, withCompletion } from "../parts/completer.ts";
import { element } from "../parts/dom.ts";
import { ask, CallError } from "./client.ts";

const PAUSE_MS = 600;

/** The text box for a `where` expression. It offers completions and underlines the place of an error. */
export class WhereBox {
  readonly node: HTMLElement;
  readonly #input = element("textarea", { id: "where", rows: "1", "aria-describedby": "where-fault" });
  /** An invisible copy of the text behind the box, which carries the underline and sets the box's height. */
  readonly #shadow = element("div", { class: "shadow", "aria-hidden": "true" });
  readonly #message = element("p", { id: "where-fault", class: "problem", role: "alert" });
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(suggest: Suggest, example: string) {
    this.#input.placeholder = example;
    const box = withCompletion(this.#input, suggest);
    box.prepend(this.#shadow);
    this.node = element(
      "div",
      { class: "field where" },
      element("label", { class: "eyebrow", for: "where" }, "Where"),
      box,
      this.#message,
    );
    this.#input.addEventListener("input", () => {
      this.showFault(undefined);
      this.#timer = setTimeout(() => this.#check(), PAUSE_MS);
    });
  }

  get value(): string {
    return this.#input.value;
  }

  set value(text: string) {
    if (text !== this.value) this.#input.value = text;
    this.showFault(undefined);
  }

  focus(): void {
    this.#input.focus();
  }

  showFault(fault: CallError | undefined): void {
    clearTimeout(this.#timer);
    const text = this.value;
    const start = fault?.offset ?? text.length;
    const token = /^('[^']*'?|"[^"]*"?|[\w.]+|[^\s\w'"]+)/u.exec(text.slice(start))?.[0] ?? "";
    const marked = fault ? element("mark", {}, token || "\u00a0\u00a0") : "";
    this.#shadow.replaceChildren(text.slice(0, start), marked, `${text.slice(start + token.length)}\u200b`);
    this.#message.textContent = fault?.message ?? "";
    this.#input.ariaInvalid = String(Boolean(fault));
  }

  async #check(): Promise<void> {
    const text = this.value;
    const fault = await ask("checkSyntax", text).catch((error: unknown) => error);
    if (!(fault instanceof CallError) || fault.offset === undefined || text !== this.value) return;
    // An error in the last token may only mean that the user is still typing.
    if (!/^('[^']*|\S*\s*)$/.test(text.slice(fault.offset))) this.showFault(fault);
  }
}
