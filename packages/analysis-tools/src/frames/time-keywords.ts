const TIME =
  /^(DATE|TIME|[HBM]?JD|JULIAN|JULDATE|UT(C|START|END|IME|SHUT|DATE)?\b|UT[-_]|L?ST$|HA$|TSEC$|TUSEC$|MID(POINT|TIME)|OBS-?DATE)/;
const LENGTH =
  /^(EXPOS|EXP[-_]?TIME|EXPOINUS|EXP$|ITIME|INTTIME|XPOSURE|TEXP|ELAPTIME|TELAPSE|ONTIME|DARKTIME|LIVETIME)/;

/** Whether a keyword says when one frame was taken. */
export function isDateKeyword(keyword: string): boolean {
  return TIME.test(keyword);
}

/** Whether a keyword says when one frame was taken, or for how long. */
export function isTimeKeyword(keyword: string): boolean {
  return TIME.test(keyword) || LENGTH.test(keyword);
}
