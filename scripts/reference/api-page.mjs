// Writes docs/api.md: each exported value, with the first sentence of its doc comment.
import { slug } from "github-slugger";
import { code, firstSentence, GENERATED, table } from "./markdown.mjs";

const INTRO = `The classes, functions and constants of each package. Your editor shows their members and full comments, and each
package's report has every signature and type. [Errors](errors.md) have a page of their own. A library also has an entry
\`/internal\`, for our other packages; nothing in it is promised.`;

/** The folder of `src` that holds a declaration. @param {string} file */
const areaOf = (file) => /\/dist\/([^/.]+)(?!.*\/dist\/)/.exec(file)?.[1] ?? "";

/** @param {import("./declarations.mjs").PackageApi[]} apis */
export function apiPage(apis) {
  const sections = apis.flatMap(({ name: library, entries }) => {
    const listed = new Set();
    const parts = entries.flatMap(({ specifier, exports }, index) => {
      const values = exports.filter(({ name, isValue }) => isValue && !/^[A-Z]\w*Error$/.test(name));
      const fresh = values.filter(({ name }) => !listed.has(name));
      for (const { name } of fresh) listed.add(name);
      const rows = fresh
        .map(({ name, file, doc }) => [areaOf(file), code(name), firstSentence(doc)])
        .sort(([a], [b]) => (a === b ? 0 : a < b ? -1 : 1))
        .map(([area, ...rest], row, all) => [all[row - 1]?.[0] === area ? "" : area, ...rest]);
      const names = (some) => some.map(({ name }) => code(name)).join(", ");
      const repeated = values.filter((value) => !fresh.includes(value));
      return [
        `${index === 0 ? "##" : "###"} ${specifier}`,
        index === 0 && `[Signatures and types](../api/${library}.api.md)`,
        rows.length > 0 && table(["Area", "Export", "Is"], rows),
        repeated.length > 0 && `Also importable from here: ${names(repeated)}.`,
      ];
    });
    return parts.filter(Boolean);
  });
  const index = apis.map(({ name }) => `[${name}](#${slug(`@skybutler/${name}`)})`).join(" · ");
  return `${["# API reference", GENERATED, INTRO, index, ...sections].join("\n\n")}\n`;
}
