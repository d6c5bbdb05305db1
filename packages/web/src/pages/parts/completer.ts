import { element } from "./dom.ts";

export interface Suggestion {
  readonly text: string;
  readonly note?: string | undefined;
  /** What is typed, if that is not `text`. */
  readonly insert?: string;
}

/** What could take the place of the characters from `start` up to `end`. */
export interface Suggestions {
  readonly start: number;
  readonly end: number;
  readonly items: readonly Suggestion[];
}

export type Suggest = (text: string, caret: number) => Suggestions | Promise<Suggestions>;

const MOST_ITEMS = 60;

let lists = 0;

/** Lists the suggestions that start with what was typed, and then those that only contain it. */
export function matching(items: readonly Suggestion[], typed: string): Suggestion[] {
  const wanted = typed.toLowerCase();
  const placeIn = ({ text }: Suggestion): number => text.toLowerCase().replace(/^'/, "").indexOf(wanted);
  return [...items.filter((item) => placeIn(item) === 0), ...items.filter((item) => placeIn(item) > 0)];
}

/**
 * Wraps a text box so that it offers completions. The arrow keys choose one, Tab or Enter takes it, and Escape closes
 * the list. With none chosen, Enter submits the box's form.
 */
export function withCompletion(box: HTMLInputElement | HTMLTextAreaElement, suggest: Suggest): HTMLElement {
  const id = `suggestions-${lists++}`;
  const list = element("ul", {
    id,
    role: "listbox",
    class: "suggestions",
    "aria-label": "Suggestions",
    tabindex: "-1",
    hidden: "",
  });
  const settings = { role: "combobox", "aria-controls": id, "aria-autocomplete": "list", "aria-expanded": "false" };
  const plainTyping = { autocomplete: "off", autocapitalize: "off", autocorrect: "off", spellcheck: "false" };
  for (const [name, value] of Object.entries({ ...settings, ...plainTyping })) box.setAttribute(name, value);
  let offered: Suggestions | undefined;
  let [chosen, asked] = [-1, 0];
  /** The request for suggestions that was still pending when Tab was pressed. */
  let tabbed: number | undefined;
  const isBegun = (): boolean => offered !== undefined && offered.start < (box.selectionStart ?? 0);

  function choose(position: number): void {
    chosen = position;
    for (const [at, option] of [...list.children].entries()) option.ariaSelected = String(at === chosen);
    list.children[chosen]?.scrollIntoView({ block: "nearest" });
    if (chosen < 0) box.removeAttribute("aria-activedescendant");
    else box.setAttribute("aria-activedescendant", `${id}-${chosen}`);
  }

  function show(suggestions: Suggestions | undefined): void {
    asked++;
    offered = suggestions?.items.length ? suggestions : undefined;
    const options = (offered?.items.slice(0, MOST_ITEMS) ?? []).map(({ text, note }, at) => {
      const option = element(
        "li",
        { id: `${id}-${at}`, role: "option" },
        element("code", {}, text),
        element("span", { class: "muted small" }, note),
      );
      option.addEventListener("click", () => take(at));
      return option;
    });
    list.replaceChildren(...options);
    list.hidden = !offered;
    box.ariaExpanded = String(Boolean(offered));
    choose(-1);
  }

  async function offer(): Promise<void> {
    // The suggestions on screen are for the previous text, so they must not be accepted while new ones load.
    offered = undefined;
    const turn = ++asked;
    const suggestions = await suggest(box.value, box.selectionStart ?? 0);
    if (turn !== asked) return;
    const typed = box.value.slice(suggestions.start, suggestions.end);
    show(suggestions.items.length === 1 && suggestions.items[0]!.text === typed ? undefined : suggestions);
    if (tabbed === turn && isBegun()) take(0);
  }

  function take(position: number): void {
    if (!offered) return;
    const { text, insert = text } = offered.items[position]!;
    box.setRangeText(insert, offered.start, offered.end, "end");
    box.dispatchEvent(new Event("input"));
    // After a whole word there is nothing to offer until more is typed.
    if (!/[ .(]$/.test(insert)) show(undefined);
  }

  function press(event: KeyboardEvent): void {
    const { key, shiftKey } = event;
    const count = list.children.length;
    if (event.isComposing) return;
    if (key === "ArrowDown" && !offered && !box.value.includes("\n", box.selectionEnd ?? 0)) void offer();
    else if (offered && key === "ArrowDown") choose((chosen + 1) % count);
    else if (offered && key === "ArrowUp") choose((Math.max(chosen, 0) + count - 1) % count);
    else if (offered && key === "Escape") show(undefined);
    else if (offered && chosen >= 0 && (key === "Enter" || key === "Tab")) take(chosen);
    else if (key === "Tab" && !shiftKey && isBegun()) take(0);
    else if (key === "Tab" && !shiftKey && !offered && !list.hidden && tabbed !== asked) tabbed = asked;
    else if (key === "Enter" && !shiftKey) {
      show(undefined);
      box.form?.requestSubmit();
    } else return;
    event.preventDefault();
  }

  const target: HTMLElement = box;
  target.addEventListener("input", offer);
  target.addEventListener("click", offer);
  target.addEventListener("keydown", press);
  target.addEventListener("blur", () => show(undefined));
  // The box keeps the focus while the list is clicked.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  return element("div", { class: "completing" }, box, list);
}
