// JavaScript has only strings for an object's keys, one kind of number, and one kind of date. Python tells 1 from "1"
// and from 1.0, and a day from a time. So that data which is read and written again reaches Python as it was, the reader
// can note here what the values cannot hold. The notes belong to the very list or mapping, and not to a copy of it.

export interface SourceTypes {
  /** By an object's key, the number, boolean or null that the key was. */
  readonly keys: Map<string, unknown>;
  /** The keys or list positions whose values were floats, although whole. */
  readonly floats: Set<string>;
  /** The text of each date, which says whether it had a time, a zone or microseconds, with the time that it gave. */
  readonly dates: Map<string, { readonly text: string; readonly time: number }>;
  /** The YAML tag that makes a list a tuple. */
  readonly tag?: string;
}

export const sourceTypes: WeakMap<object, SourceTypes> = new WeakMap();

export const noSourceTypes = (): SourceTypes => ({ keys: new Map(), floats: new Set(), dates: new Map() });

/** Gives a copy of a mapping, or of a part of one, the notes of the original. */
export function withTypesOf<Copy extends object>(original: object | undefined, copy: Copy): Copy {
  const types = original && sourceTypes.get(original);
  if (types) sourceTypes.set(copy, types);
  return copy;
}
