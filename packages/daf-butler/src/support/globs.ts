const WILDCARD = /[*?]|\[.*\]/;
const TOKEN = /\[(!?)(\]?[^\]]*)\]|[\s\S]/g;

export function isGlob(text: string): boolean {
  return WILDCARD.test(text);
}

function tokenMatcher([token, negation, members]: RegExpMatchArray): "*" | ((character: string) => boolean) {
  if (token === "*") return "*";
  if (token === "?") return () => true;
  if (!members) return (character) => token.includes(character);
  const ranges = [...members.matchAll(/([\s\S])(?:-([\s\S]))?/g)];
  return (character) =>
    ranges.some(([, low, high]) => character >= low! && character <= (high ?? low!)) !== (negation === "!");
}

/** A test for a shell-style pattern, in which `*` also matches `/`. No regular expression, so no pattern is slow. */
export function globMatcher(pattern: string): (name: string) => boolean {
  const tokens = [...pattern.matchAll(TOKEN)].map(tokenMatcher);
  return (name) => {
    let [next, star, resume] = [0, -1, 0];
    for (let position = 0; position < name.length; ) {
      const token = tokens[next];
      if (token === "*") [star, resume] = [next++, position];
      else if (token?.(name[position]!)) [next, position] = [next + 1, position + 1];
      else if (star < 0) return false;
      else [next, position] = [star + 1, ++resume];
    }
    return tokens.slice(next).every((token) => token === "*");
  };
}
