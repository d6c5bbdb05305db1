import { TextEncodingError } from "./errors.ts";

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (second === undefined) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

/**
 * The text of a user's file: UTF-8, or the UTF-16 that Windows tools write, without its byte order mark.
 * @throws TextEncodingError for anything else, rather than guessing.
 */
export function decodeText(bytes: Uint8Array, file = "The input"): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = lenient.slice(0, lenient.indexOf("\ufffd")).split("\n").length;
    const message = `${file} is not ${encoding.toUpperCase()} text (line ${line}). If it is a text file, save it as UTF-8.`;
    throw new TextEncodingError(message, { cause });
  }
}
