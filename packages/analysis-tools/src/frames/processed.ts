import type { FitsHeader } from "../fits/header.ts";

/** The steps that other software says it has applied: MaxIm DL's CALSTAT, and IRAF's and ccdproc's keywords. */
export function stepsDone(header: FitsHeader): { bias: boolean; dark: boolean; flat: boolean } {
  const status = /^[BDFM]+$/.exec(header.text("CALSTAT") ?? "")?.[0] ?? "";
  const says = (...keywords: string[]): boolean =>
    keywords.some((keyword) => !/^(|false|f|no?|none|0|omit|perform|skipped)$/i.test(header.text(keyword) ?? ""));
  const dark = status.includes("D") || says("DARKCOR", "SUBDARK", "DARKSUB");
  return {
    bias: dark || status.includes("B") || says("ZEROCOR", "BIASCOR", "SUBBIAS", "BIASSUB"),
    dark,
    flat: status.includes("F") || says("FLATCOR", "FLATDIV"),
  };
}

/** The sign that a file was combined from frames, or written by us, if it shows one. */
export function signOfProduct(header: FitsHeader, fileName: string): string | undefined {
  if (header.text("CREATOR") === "Skybutler") return "Skybutler wrote it";
  for (const keyword of ["NCOMBINE", "STACKCNT", "NSTACK", "NUMSTACK"]) {
    if ((header.number(keyword) ?? 0) > 1) return `${keyword} is ${header.text(keyword)}`;
  }
  if (header.get("COMBINED") === true) return "COMBINED is set";
  if (/^[BDF]*M[BDF]*$/.test(header.text("CALSTAT") ?? "")) return `CALSTAT is ${header.text("CALSTAT")}`;
  if (/master/i.test(header.text("IMAGETYP") ?? "")) return `IMAGETYP is "${header.text("IMAGETYP")}"`;
  const named = /master[\W_]?(bias|zero|offset|dark|flat|light)|(bias|zero|offset|dark|flat)[\W_]?(master|stacked)/i;
  return named.test(fileName) ? "its name says so" : undefined;
}
