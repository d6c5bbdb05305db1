import { ButlerError } from "./errors.ts";

/** Bytes that are neither UTF-8, nor UTF-16 with a byte order mark. */
export class TextEncodingError extends ButlerError {
  override readonly name = "TextEncodingError";
  readonly code = "INVALID_TEXT_ENCODING";
}

const ADVICE = 'Save it as plain text in UTF-8, which spreadsheets call "CSV UTF-8".';

/**
 * The text of a file, without its byte order mark. It is read as UTF-8, unless that mark says UTF-16.
 * @throws TextEncodingError with the line of the first bad byte.
 */
export function decodeText(bytes: Uint8Array, file = "The input"): string {
  const mark = (bytes[0]! << 8) | bytes[1]!;
  const encoding = mark === 0xfffe ? "UTF-16LE" : mark === 0xfeff ? "UTF-16BE" : "UTF-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    if (!(cause instanceof TypeError)) throw new TextEncodingError(`${file} is too large to read as text.`, { cause });
    const [before] = new TextDecoder(encoding).decode(bytes.subarray(0, 1 << 28)).split("\ufffd", 1);
    const line = before!.split(/\r\n?|\n/).length;
    throw new TextEncodingError(`${file} is not ${encoding} text (line ${line}). ${ADVICE}`, { cause });
  }
}

/** The input of a parser, whether or not its caller has decoded it already. */
export function textOf(input: string | Uint8Array, file = "The input"): string {
  const text = (typeof input === "string" ? input : decodeText(input, file)).replace(/^\ufeff/, "");
  // Such a file is often valid UTF-8 too, and the parser's complaint about a character that nobody sees would not help.
  if (text.slice(0, 2).includes("\0")) {
    throw new TextEncodingError(`${file} has zero bytes, as UTF-32 and unmarked UTF-16 do. ${ADVICE}`);
  }
  return text;
}
