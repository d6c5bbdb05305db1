// biome-ignore-all lint/a11y/noLabelWithoutControl: a field's control is its child
import { type Child, Note, type Parent } from "../parts/pieces.tsx";
import { type Address, hashOf } from "./address.ts";
import type { Catalogue } from "./protocol.ts";

/** What each of the page's main parts is drawn from. */
export interface ViewProps {
  readonly catalogue: Catalogue;
  readonly address: Address;
}

const TONES: Readonly<Record<string, string>> = {
  RUN: "blocked",
  CHAINED: "chained",
  CALIBRATION: "caveat",
  TAGGED: "succeeded",
};

export const kindBadge = (type: string): Child => (
  <span class={`badge ${TONES[type]}`}>{type === "CHAINED" ? "chain" : type.toLowerCase()}</span>
);

/** A name that may break after each slash or underscore. */
export const breakable = (name: string): Child => name.split(/(?<=[/_])/).map((part) => [part, <wbr />]);

export const collectionLink = (name: string): Child => <a href={hashOf({ in: name })}>{breakable(name)}</a>;

export function Field({ label, kind = "", children }: Parent & { label: string; kind?: string }): Child {
  return (
    <label class={`field ${kind}`}>
      <span class="eyebrow">{label}</span>
      {children}
    </label>
  );
}

export function Check({
  isOn,
  title,
  onFlip,
  children,
}: Parent & { isOn: boolean; title?: string; onFlip(isOn: boolean): void }): Child {
  return (
    <label class="check" title={title}>
      <input type="checkbox" checked={isOn} onChange={() => onFlip(!isOn)} />
      {children}
    </label>
  );
}

/** Stands where there is nothing to show, and says why. */
export function Empty({ title, notes, children }: Parent & { title?: string; notes: readonly Child[] }): Child {
  return (
    <div class="empty">
      {title && <h3>{title}</h3>}
      {notes.map((note, at) => (
        <Note key={at}>{note}</Note>
      ))}
      {children}
    </div>
  );
}
