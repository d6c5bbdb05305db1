// biome-ignore-all lint/a11y/useFocusableInteractive: in a combobox the focus stays in the text box
// biome-ignore-all lint/a11y/useKeyWithClickEvents: the text box handles the keys
import { h } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Child, Parent } from "./pieces.tsx";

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
const PLAIN_TYPING = { autocomplete: "off", autocapitalize: "off", autocorrect: "off", spellcheck: false } as const;

/** Lists the suggestions that start with what was typed, and then those that only contain it. */
export function matching(items: readonly Suggestion[], typed: string): Suggestion[] {
  const wanted = typed.toLowerCase();
  const placeIn = ({ text }: Suggestion): number => text.toLowerCase().replace(/^'/, "").indexOf(wanted);
  return [...items.filter((item) => placeIn(item) === 0), ...items.filter((item) => placeIn(item) > 0)];
}

interface CompletingProps {
  readonly tag: "input" | "textarea";
  /** Those of the box. */
  readonly attributes: object;
  readonly value: string;
  readonly suggest: Suggest;
  onType(text: string): void;
}

/**
 * A text box that offers completions. The arrow keys choose one, Tab or Enter takes it, and Escape closes the list.
 * With none chosen, Enter submits the box's form.
 */
export function Completing({ tag, attributes, value, suggest, onType, children }: CompletingProps & Parent): Child {
  const [id, ref] = [useId(), useRef<HTMLInputElement>(null)];
  const [shown, setShown] = useState<Suggestions>();
  const [chosen, setChosen] = useState(-1);
  /** The request that is pending. The list on screen is then for an earlier text, so nothing may be taken from it. */
  const pending = useRef<{ wasTabbed?: boolean } | undefined>(undefined);
  const items = shown?.items.slice(0, MOST_ITEMS) ?? [];
  const isBegun = ({ start }: Suggestions): boolean => start < (ref.current!.selectionStart ?? 0);
  useLayoutEffect(
    () => void document.getElementById(`${id}-${chosen}`)?.scrollIntoView({ block: "nearest" }),
    [chosen],
  );

  function show(suggestions?: Suggestions): void {
    pending.current = undefined;
    setShown(suggestions?.items.length ? suggestions : undefined);
    setChosen(-1);
  }

  async function offer(): Promise<void> {
    const [box, request] = [ref.current!, { wasTabbed: false }];
    pending.current = request;
    const found = await suggest(box.value, box.selectionStart ?? 0);
    if (pending.current !== request || !ref.current) return;
    const isTyped = found.items.length === 1 && found.items[0]!.text === box.value.slice(found.start, found.end);
    show(isTyped ? undefined : found);
    if (request.wasTabbed && !isTyped && found.items.length > 0 && isBegun(found)) take(found, 0);
  }

  function take({ items: all, start, end }: Suggestions, position: number): void {
    const { text, insert = text } = all[position]!;
    ref.current!.setRangeText(insert, start, end, "end");
    onType(ref.current!.value);
    // After a whole word there is nothing to offer until more is typed.
    if (/[ .(]$/.test(insert)) void offer();
    else show();
  }

  function onKeyDown(event: KeyboardEvent): void {
    const [{ key, shiftKey }, box] = [event, ref.current!];
    const offered = pending.current ? undefined : shown;
    if (event.isComposing) return;
    if (key === "ArrowDown" && !offered && !box.value.includes("\n", box.selectionEnd ?? 0)) void offer();
    else if (offered && key === "ArrowDown") setChosen((chosen + 1) % items.length);
    else if (offered && key === "ArrowUp") setChosen((Math.max(chosen, 0) + items.length - 1) % items.length);
    else if (offered && key === "Escape") show();
    else if (offered && chosen >= 0 && (key === "Enter" || key === "Tab")) take(offered, chosen);
    else if (offered && key === "Tab" && !shiftKey && isBegun(offered)) take(offered, 0);
    else if (shown && key === "Tab" && !shiftKey && pending.current?.wasTabbed === false)
      pending.current.wasTabbed = true;
    else if (key === "Enter" && !shiftKey) {
      show();
      box.form?.requestSubmit();
    } else return;
    event.preventDefault();
  }

  function onInput(): void {
    onType(ref.current!.value);
    void offer();
  }

  const roles = { role: "combobox", "aria-controls": id, "aria-autocomplete": "list", "aria-expanded": Boolean(shown) };
  const box = {
    ref,
    value,
    onInput,
    onKeyDown,
    onClick: offer,
    onBlur: () => show(),
    "aria-activedescendant": chosen < 0 ? undefined : `${id}-${chosen}`,
  };
  const option = ({ text, note }: Suggestion, at: number): Child => (
    <div
      id={`${id}-${at}`}
      role="option"
      aria-selected={at === chosen}
      onClick={() => pending.current || take(shown!, at)}
    >
      <code>{text}</code>
      <span class="muted small">{note}</span>
    </div>
  );
  // The box keeps the focus while the list is clicked.
  return (
    <div class="completing">
      {children}
      {h(tag as string, { ...PLAIN_TYPING, ...roles, ...box, ...attributes } as object)}
      <div
        id={id}
        role="listbox"
        class="suggestions"
        aria-label="Suggestions"
        tabIndex={-1}
        hidden={!shown}
        onMouseDown={(event) => event.preventDefault()}
      >
        {items.map(option)}
      </div>
    </div>
  );
}
