const DECIMAL = /^([-+]?)(\d{1,30})(?:[.,](\d{0,30}))?(?:e([-+]?\d\d?))?$/i;
const GROUPED = /^[-+]?[1-9]\d{0,2}(?:[,.' ]\d{3})+$/;
/** From this length on, a spreadsheet shows a number as 2.02503E+12, and saves only the digits that it shows. */
const ROUNDED_DIGITS = 12;

/** The whole number in a cell, which may be spelt `12`, `12.0` or `1.2E+01`; or else why there is none. */
export function readWholeNumber(cell: unknown): bigint | string {
  if (typeof cell === "bigint" || Number.isSafeInteger(cell)) return BigInt(cell as number);
  if (typeof cell === "number" && Number.isInteger(cell)) return "is too large for a float column. Store it as int64";
  const text = String(cell).normalize("NFKC").replace("\u2212", "-").trim();
  if (GROUPED.test(text)) return "has a separator that may mark thousands or a fraction. Write only its digits";
  const [, sign, whole, fraction = "", exponent = "0"] = DECIMAL.exec(text) ?? [];
  const length = (whole ?? "").length + Number(exponent);
  const digits = whole + fraction;
  if (whole === undefined || /[1-9]/.test(digits.slice(Math.max(0, length)))) return "is not a whole number";
  if (length >= ROUNDED_DIGITS && digits.length < length) {
    return "has lost its last digits, as long numbers do in a spreadsheet. Enter them again in a column formatted as text";
  }
  const size = BigInt(digits.padEnd(length, "0").slice(0, Math.max(0, length)));
  return sign === "-" ? -size : size;
}
