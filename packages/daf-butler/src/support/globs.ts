type Token = "*" | ((character: string) => boolean);

const SHELL_TOKEN = /\[(?<negation>!?)(?<members>\]?[^\]]*)\]|./gsu;
const WHERE_TOKEN = /\\(?<escaped>[\\*?[\]])|./gsu;

/** Whether a text has a wildcard that `globMatcher` knows. */
export function isGlob(text: string): boolean {
  return /[*?]|\[.*\]/.test(text);
}

function toToken({ 0: text, groups: { negation, members, escaped } = {} }: RegExpMatchArray): Token {
  if (text === "*") return "*";
  if (text === "?") return () => true;
  if (!members) return (character) => (escaped ?? text).includes(character);
  const ranges = [...members.matchAll(/(.)(?:-(.))?/gsu)];
  return (character) =>
    ranges.some(([, low, high]) => character >= low! && character <= (high ?? low!)) !== (negation === "!");
}

function matcher(pattern: string, syntax: RegExp): (name: string) => boolean {
  const tokens = [...pattern.matchAll(syntax)].map(toToken);
  return (name) => {
    const characters = [...name];
    // Going back only to the last star is enough, and unlike a regular expression it cannot take exponential time.
    let [next, lastStar, resumeAt] = [0, -1, 0];
    for (let position = 0; position < characters.length; ) {
      const token = tokens[next];
      if (token === "*") [lastStar, resumeAt] = [next++, position];
      else if (token?.(characters[position]!)) [next, position] = [next + 1, position + 1];
      else if (lastStar < 0) return false;
      else [next, position] = [lastStar + 1, ++resumeAt];
    }
    return tokens.slice(next).every((token) => token === "*");
  };
}

/** A test for a shell-style pattern: `*` is any run of characters, `/` included, `?` is one, and `[a-c]` is a set. */
export function globMatcher(pattern: string): (name: string) => boolean {
  return matcher(pattern, SHELL_TOKEN);
}

/** The same for the patterns of `GLOB()` in `where`, which have no sets, and in which `\` makes a wildcard literal. */
export function whereGlobMatcher(pattern: string): (name: string) => boolean {
  return matcher(pattern, WHERE_TOKEN);
}
