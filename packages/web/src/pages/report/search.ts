import { OUTCOME_NAMES, OUTCOMES, type PageIndex } from "../../shared/page-data.ts";

/** Gives the function that turns the text of a search into a test of a quantum. All of its words must match. */
export function quantumSearch({ tasks, dimensions, quanta }: PageIndex): (text: string) => (row: number) => boolean {
  const names = new Set(dimensions.map((name) => name.toLowerCase()));
  /** It reads a data ID in any form that the page shows: `band = 'r'` and `{band: 'r'}` both become `band=r`. */
  const wordsOf = (text: string): string[] =>
    text
      .toLowerCase()
      .replace(/['"]/g, "")
      .replace(/\b(\w+)\s*[=:]\s*/g, (whole, name: string) => (names.has(name) ? `${name}=` : whole))
      .split(/[\s{},]+/)
      .filter(Boolean);
  const texts: string[] = [];
  const textOf = (row: number): string => {
    const { task, dataId, outcome, note, unlisted } = quanta;
    texts[row] ??=
      ` ${wordsOf(`${tasks[task[row]!]} ${dataId[row]} ${unlisted[row]} ${OUTCOME_NAMES[OUTCOMES[outcome[row]!]!]} ${note[row]}`).join(" ")} `;
    return texts[row];
  };
  return (text) => {
    // A dimension's value must match whole, or detector=1 would find detector=12.
    const terms = wordsOf(text).map((word) => (names.has(/^(\w+)=./.exec(word)?.[1] ?? "") ? ` ${word} ` : word));
    return (row) =>
      terms.every((term) => textOf(row).includes(term) || (term.length >= 8 && quanta.id[row]!.includes(term)));
  };
}
