// The page's whole state is in the part of its address after "#", so every view can be shared and the Back button
// works.
import { type Child, element } from "../parts/dom.ts";

type Key = "view" | "in" | "find" | "of" | "first" | "where" | "sort" | "show" | "sky" | "from" | "to" | "dataset";
export type Address = Readonly<Partial<Record<Key, string | undefined>>>;

export const currentAddress = (): Address => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export function hashOf(address: Address): string {
  const given = Object.entries(address).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return `#${new URLSearchParams(given).toString().replaceAll("%2F", "/").replaceAll("%2C", ",")}`;
}

export function goTo(address: Address): void {
  location.hash = hashOf(address);
}

/** Records in the address a change that is already shown, without adding an entry to the history. */
export function amend(changes: Address): void {
  history.replaceState(null, "", hashOf({ ...currentAddress(), ...changes }));
}

export function link(address: Address, content: Child, attributes: Record<string, string> = {}): HTMLAnchorElement {
  return element("a", { href: hashOf(address), ...attributes }, content);
}

/** Opens a dataset over the current view. */
export function datasetLink(
  dataset: string,
  content: Child,
  attributes: Record<string, string> = {},
): HTMLAnchorElement {
  return link({ ...currentAddress(), dataset }, content, attributes);
}

/** One of the page's main parts. It is made once, and shown for each address that names it. */
export interface View {
  readonly node: HTMLElement;
  show(address: Address): void;
  /** The dataset that is `step` places from another, where the view has an order. */
  neighbour?(dataset: string, step: number): Promise<string | undefined>;
}
