// The page's whole state is in the part of its address after "#", so every view can be shared and the Back button
// works. A control never changes what is shown: it changes the address, and the page is drawn from that.

type SearchKey = "find" | "first" | "where" | "sort" | "show" | "row" | "sky" | "field" | "hide";
type Key = "view" | "in" | "of" | "dataset" | SearchKey | "from" | "to" | "exposure";
export type Address = Readonly<Partial<Record<Key, string | undefined>>>;

export const parseAddress = (hash: string = location.hash.slice(1)): Address =>
  Object.fromEntries(new URLSearchParams(hash));

export function hashOf(address: Address): string {
  const given = Object.entries(address).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return `#${new URLSearchParams(given).toString().replaceAll("%2F", "/").replaceAll("%2C", ",")}`;
}

/** The present address with some changes. */
export const changed = (changes: Address): string => hashOf({ ...parseAddress(), ...changes });

/** Changes the address, in a step that Back undoes. */
export const change = (changes: Address): void => location.assign(changed(changes));

/** Changes the address without adding a step to the history. */
export function amend(changes: Address): void {
  history.replaceState(null, "", changed(changes));
  dispatchEvent(new HashChangeEvent("hashchange"));
}
