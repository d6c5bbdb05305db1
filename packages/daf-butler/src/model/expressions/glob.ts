/** Whether a text fits a pattern where `*` is any run of characters, `?` is one, and `\` makes either literal. */
export function matchesGlob(text: string, pattern: string): boolean {
  const parts = pattern.match(/\\[\\*?[\]]|./gsu) ?? [];
  const characters = [...text];
  // Going back only to the last star is enough, and unlike a regular expression it cannot take exponential time.
  let [part, at, star, resume] = [0, 0, -1, 0];
  while (at < characters.length) {
    const wanted = parts[part];
    if (wanted === "*") [star, resume] = [part++, at];
    else if (wanted === "?" || wanted?.replace(/^\\(?=.)/s, "") === characters[at]) [part, at] = [part + 1, at + 1];
    else if (star >= 0) [part, at] = [star + 1, ++resume];
    else return false;
  }
  return parts.slice(part).every((rest) => rest === "*");
}
