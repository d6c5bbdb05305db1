// biome-ignore-all lint/a11y/noNoninteractiveTabindex: a box that scrolls must be within reach of the keyboard
import { type ButtonHTMLAttributes, type ComponentChildren as Child, Fragment } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { formatCount } from "../../shared/format.ts";
import type { Loading } from "./hooks.ts";

export type { Child };
export type Parent = { readonly children?: Child };

const FIRST_ITEMS = 6;

export const Note = ({ children }: Parent): Child => <p class="muted">{children}</p>;

export const Button = (props: ButtonHTMLAttributes<HTMLButtonElement>): Child => <button type="button" {...props} />;

export function Problem({ error }: { error: unknown }): Child {
  return (
    <p class="problem" role="alert">
      {error instanceof Error ? error.message : String(error)}
    </p>
  );
}

/** Shows that something is loading, and then either it or its error. */
export function Loaded<T>({
  from,
  text = "Loading…",
  children,
}: {
  from: Loading<T>;
  text?: string;
  children(value: T): Child;
}): Child {
  if (from.error !== undefined) return <Problem error={from.error} />;
  return from.value === undefined ? (
    <p class="muted late" aria-busy="true">
      {text}
    </p>
  ) : (
    children(from.value)
  );
}

/** Named values. One that is empty is left out. */
export function Facts({ pairs }: { pairs: readonly (readonly [name: string, value: Child])[] }): Child {
  const given = pairs.filter(([, value]) => value);
  return (
    <dl class="facts">
      {given.map(([name, value], at) => (
        <Fragment key={at}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </Fragment>
      ))}
    </dl>
  );
}

interface ChoiceProps {
  readonly label: string;
  readonly value: string | undefined;
  /** Each is a value, or a value and its text. */
  readonly choices: readonly (string | readonly [value: string, text: string])[];
  onChoose(value: string): void;
}

export function Choice({ label, value = "", choices, onChoose, children }: ChoiceProps & Parent): Child {
  const pairs = choices.map((choice) => (typeof choice === "string" ? [choice, choice] : choice));
  return (
    <select aria-label={label} value={value} onChange={(event) => onChoose(event.currentTarget.value)}>
      {pairs.map(([each, text]) => (
        <option key={each} value={each}>
          {text}
        </option>
      ))}
      {children}
    </select>
  );
}

/** A box whose text narrows a list as it is typed. */
export function Filter({
  label,
  hint = "Filter",
  value,
  onType,
}: {
  label: string;
  hint?: string;
  value: string;
  onType(text: string): void;
}): Child {
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={hint}
      value={value}
      onInput={(event) => onType(event.currentTarget.value)}
    />
  );
}

/** A section whose content is made only while it is open. */
export function Fold({ summary, kind, children }: Parent & { summary: Child; kind?: string }): Child {
  const [isOpen, setOpen] = useState(false);
  return (
    <details class={kind} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{summary}</summary>
      {isOpen && <div>{children}</div>}
    </details>
  );
}

/** Shows the first few items, and the rest on request. */
export function List({ items }: { items: readonly Child[] }): Child {
  const some = (part: readonly Child[]): Child => (
    <ul class="plain">
      {part.map((item, at) => (
        <li key={at}>{item}</li>
      ))}
    </ul>
  );
  if (items.length <= FIRST_ITEMS + 1) return some(items);
  const more = `${formatCount(items.length - FIRST_ITEMS)} more`;
  return [some(items.slice(0, FIRST_ITEMS)), <Fold summary={more}>{some(items.slice(FIRST_ITEMS))}</Fold>];
}

/** Text in a box that scrolls, by the keyboard too. */
export const Listing = ({ kind = "", children }: Parent & { kind?: string }): Child => (
  <pre class={`log ${kind}`} tabIndex={0}>
    {children}
  </pre>
);

/** The lines of a log, coloured by their levels. */
export function Log({ lines }: { lines: readonly (readonly [level: string, text: string])[] }): Child {
  if (lines.length === 0) return <Note>There is no log.</Note>;
  return (
    <Listing>
      {lines.map(([level, text], at) => (
        <span key={at} data-level={level}>{`${text}\n`}</span>
      ))}
    </Listing>
  );
}

interface ModalProps {
  readonly title: Child;
  readonly kind?: string;
  /** Controls beside Close. */
  readonly tools?: Child;
  /** What it shows. When that changes, it goes back to its top. */
  readonly subject?: unknown;
  onClose(): void;
  onKeyDown?(event: KeyboardEvent): void;
}

/** A dialog that is open for as long as it is shown. */
export function Modal({ title, kind, tools, subject, onClose, onKeyDown, children }: ModalProps & Parent): Child {
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current!;
    dialog.showModal();
    // Closing it gives the focus back to what had it before.
    return () => dialog.close();
  }, []);
  useLayoutEffect(() => {
    const dialog = ref.current!;
    dialog.scrollTop = 0;
    if (!dialog.querySelector("header")!.contains(document.activeElement))
      dialog.querySelector<HTMLElement>("[autofocus]")!.focus();
  }, [subject]);
  return (
    <dialog
      ref={ref}
      class={kind}
      aria-labelledby="dialog-title"
      onKeyDown={onKeyDown}
      onClick={({ target }) => target === ref.current && onClose()}
      onClose={({ currentTarget }) => currentTarget.isConnected && onClose()}
    >
      <header class="toolbar">
        <h2 id="dialog-title">{title}</h2>
        {tools}
        <Button autofocus onClick={onClose}>
          Close
        </Button>
      </header>
      <div key={subject}>{children}</div>
    </dialog>
  );
}

/** Switches between light and dark. Until it is pressed, the page follows the system. */
export function ThemeButton(): Child {
  const { style } = document.documentElement;
  const flip = (): void => {
    const isDark = style.colorScheme
      ? style.colorScheme === "dark"
      : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
  };
  return (
    <Button class="quiet" aria-label="Switch between light and dark" onClick={flip}>
      ◐
    </Button>
  );
}

/** The heading of a column that sorts its table. `isDescending` is undefined unless the table is sorted by it. */
export function SortHead({
  title,
  isNumeric,
  isDescending,
  onSort,
}: {
  title: string;
  isNumeric?: boolean;
  isDescending: boolean | undefined;
  onSort(): void;
}): Child {
  const sort = isDescending === undefined ? "none" : isDescending ? "descending" : "ascending";
  return (
    <th scope="col" class={isNumeric ? "number" : ""} aria-sort={sort}>
      <Button onClick={onSort}>{title}</Button>
    </th>
  );
}
