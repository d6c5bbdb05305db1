/** The value of a card. Integers beyond 2^53 are `bigint`; a card with no value holds `null`. */
export type FitsValue = string | number | bigint | boolean | null;

/** One keyword of a header. COMMENT and HISTORY cards hold their text as the value. */
export interface FitsCard {
  readonly keyword: string;
  readonly value: FitsValue;
  readonly comment?: string;
  /** On a card of a WCS that names a look-up table, that table. It is read and written along with the image. */
  readonly table?: DistortionTable;
}

/** A table of corrections in pixels, from an extension of its own. Its node `crpix` lies at the image's pixel `crval`. */
export interface DistortionTable {
  /** The extension's EXTNAME and EXTVER. */
  readonly name: string;
  readonly version: number;
  readonly width: number;
  readonly height: number;
  readonly values: Float32Array;
  readonly crpix: readonly [number, number];
  readonly crval: readonly [number, number];
  /** The image's pixels from one node to the next. */
  readonly cdelt: readonly [number, number];
}

export const COMMENTARY: readonly string[] = ["COMMENT", "HISTORY", ""];

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Reads a number as people write it in headers: also with a `D` exponent or a decimal comma. */
export function parseNumber(text: string): number | undefined {
  if (NUMBER.test(text)) return Number(text);
  const plain = text.trim().replace(",", ".").replace(/d/i, "e");
  return NUMBER.test(plain) ? Number(plain) : undefined;
}

/** An immutable FITS header. Keywords are upper case, HIERARCH ones without that word. The first of a name counts. */
export class FitsHeader {
  readonly cards: readonly FitsCard[];
  readonly #byKeyword = new Map<string, FitsCard>();

  constructor(cards: readonly FitsCard[] = []) {
    this.cards = cards;
    for (const card of cards) if (!this.#byKeyword.has(card.keyword)) this.#byKeyword.set(card.keyword, card);
  }

  card(keyword: string): FitsCard | undefined {
    return this.#byKeyword.get(keyword);
  }

  get(keyword: string): FitsValue | undefined {
    return this.card(keyword)?.value;
  }

  /** The value as trimmed text, unless it is absent or blank. */
  text(keyword: string): string | undefined {
    return String(this.get(keyword) ?? "").trim() || undefined;
  }

  /** The value as a finite number, also if it was written as a string. */
  number(keyword: string): number | undefined {
    const value = this.get(keyword);
    const parsed = typeof value === "string" ? parseNumber(value) : typeof value === "bigint" ? Number(value) : value;
    return typeof parsed === "number" && Number.isFinite(parsed) ? parsed : undefined;
  }

  /** A copy with these keywords set, each to a value or to a value and a comment. `undefined` removes one. */
  with(values: Readonly<Record<string, FitsValue | undefined | readonly [FitsValue | undefined, string]>>): FitsHeader {
    const added = Object.entries(values).flatMap(([keyword, given]): FitsCard[] => {
      const [value, comment] = typeof given === "object" && given !== null ? given : [given, undefined];
      return value === undefined ? [] : [{ keyword, value, comment }];
    });
    return new FitsHeader([...this.cards.filter((card) => !Object.hasOwn(values, card.keyword)), ...added]);
  }

  /** A copy with only the cards whose keyword passes. */
  filter(keep: (keyword: string) => boolean): FitsHeader {
    return new FitsHeader(this.cards.filter((card) => keep(card.keyword)));
  }
}
