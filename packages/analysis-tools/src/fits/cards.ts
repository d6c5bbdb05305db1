import { FitsError } from "./errors.ts";
import { COMMENTARY, type FitsCard, type FitsValue, parseNumber } from "./header.ts";

export const CARD = 80;
export const BLOCK = 2880;

export function padded(bytes: number): number {
  return Math.ceil(bytes / BLOCK) * BLOCK;
}

function parseValue(field: string): { value: FitsValue; comment: string } {
  const text = field.trim();
  if (text.startsWith("'")) {
    // Capture programs forget to double an apostrophe, so a string ends only at a quote before a comment or the end.
    const match = /^'((?:[^']|'')*)'\s*(?:\/(.*))?$/s.exec(text) ?? /^'(.*?)'\s*(?:\/(.*))?$/s.exec(text);
    const body = match?.[1] ?? text.slice(1).split("'")[0]!;
    return { value: body.replaceAll("''", "'").trimEnd(), comment: match?.[2]?.trim() ?? "" };
  }
  const slash = text.indexOf("/");
  const word = slash < 0 ? text : text.slice(0, slash).trim();
  const comment = slash < 0 ? "" : text.slice(slash + 1).trim();
  if (word === "") return { value: null, comment };
  if (word === "T" || word === "F") return { value: word === "T", comment };
  if (/^[+-]?\d+$/.test(word) && !Number.isSafeInteger(Number(word))) return { value: BigInt(word), comment };
  return { value: parseNumber(word) ?? word, comment };
}

const keywordOf = (line: string): string => line.slice(0, 8).trim().toUpperCase();

/** The value and comment of the card at `first`, whose field is given, and how many CONTINUE lines it takes. */
function parseLongValue(lines: readonly string[], first: number, field: string): [Omit<FitsCard, "keyword">, number] {
  let last = parseValue(field);
  const [values, comments]: [string[], string[]] = [[], []];
  for (let n = first + 1; typeof last.value === "string" && last.value.endsWith("&"); n++) {
    if (keywordOf(lines[n] ?? "") !== "CONTINUE") break;
    values.push(last.value.slice(0, -1));
    comments.push(last.comment);
    last = parseValue(lines[n]!.slice(8));
  }
  if (values.length === 0) return [last, 0];
  const comment = [...comments, last.comment].filter(Boolean).join(" ");
  return [{ value: values.join("") + (last.value ?? ""), comment }, values.length];
}

/** Parses the lines of a header, joining long strings. It forgives what it can, as real headers bend the standard. */
export function parseCards(lines: readonly string[]): FitsCard[] {
  const cards: FitsCard[] = [];
  for (let n = 0; n < lines.length; n++) {
    const line = lines[n]!;
    const keyword = keywordOf(line);
    const equals = line.indexOf("=");
    const isLong = keyword === "HIERARCH" && equals > 8;
    if (isLong || (!COMMENTARY.includes(keyword) && equals > 0 && equals <= 9)) {
      const [content, continued] = parseLongValue(lines, n, line.slice(equals + 1));
      cards.push({
        keyword: line
          .slice(isLong ? 8 : 0, equals)
          .trim()
          .toUpperCase(),
        ...content,
      });
      n += continued;
    } else if (line.trim() !== "") {
      const known = COMMENTARY.includes(keyword);
      cards.push({ keyword: known ? keyword : "COMMENT", value: (known ? line.slice(8) : line).trimEnd() });
    }
  }
  return cards;
}

/** Headers hold printable ASCII only: accents are dropped, and anything else becomes a question mark. */
function ascii(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^ -~]/gu, "?");
}

function formatScalar(value: Exclude<FitsValue, string>): string {
  if (typeof value === "boolean") return value ? "T" : "F";
  if (value === null || (typeof value === "number" && !Number.isFinite(value))) return "";
  return String(value)
    .replace(/^(-?\d+)e/, "$1.0e")
    .toUpperCase();
}

/** The 80-character lines of one card: several for a long string or a long commentary. */
export function formatCard({ keyword, value, comment }: FitsCard): string[] {
  const line = (text: string): string => text.padEnd(CARD).slice(0, CARD);
  if (COMMENTARY.includes(keyword)) {
    return (ascii(String(value ?? "")).match(/.{1,72}/g) ?? [""]).map((part) => line(keyword.padEnd(8) + part));
  }
  const name = ascii(keyword).toUpperCase();
  const start = /^[A-Z0-9_-]{1,8}$/.test(name) ? `${name.padEnd(8)}= ` : `HIERARCH ${name} = `;
  const note = comment ? ` / ${ascii(comment)}` : "";
  const scalar = typeof value === "string" ? "'xx&'" : formatScalar(value);
  if (name.includes("=") || start.length + scalar.length > CARD) {
    throw new FitsError(`The keyword "${keyword}" does not fit a FITS card. Shorten it, and leave out any "=".`);
  }
  if (typeof value !== "string") return [line(start + scalar.padStart(start.length === 10 ? 20 : 0) + note)];

  const quoted = ascii(value).replaceAll("'", "''");
  if (start.length + quoted.length + 2 <= CARD) {
    return [line(start + `'${quoted.padEnd(start.length === 10 ? 8 : 0)}'`.padEnd(20) + note)];
  }
  const lines: string[] = [];
  let current = `${start}'`;
  for (const character of quoted.match(/''|./g)!) {
    if (current.length + character.length > CARD - 2) {
      lines.push(line(`${current}&'`));
      current = "CONTINUE  '";
    }
    current += character;
  }
  return [...lines, line(`${current}'${note}`)];
}

/** Cameras write cards that break the standard, or that fit 80 characters only in their own layout. */
export function isWritable(card: FitsCard): boolean {
  try {
    return formatCard(card).length > 0;
  } catch {
    return false;
  }
}
