// Reads what the built packages export. API Extractor and TypeDoc need the compiler API of TypeScript 6 or earlier.
import { join } from "node:path";
import { SyntaxKind } from "typescript/ast";
import { API, ModuleKind, SymbolFlags } from "typescript/sync";
import { packages, root } from "../packages.mjs";

/**
 * @typedef {{ name: string, isValue: boolean, file: string, signature: string, doc: string }} Declaration
 * @typedef {{ specifier: string, exports: Declaration[], inBrowser?: string[] }} Entry
 * @typedef {{ name: string, entries: Entry[], reachable: Declaration[] }} PackageApi
 */

/** The compiler writes each comment and each member on lines of its own. @param {string} text */
function publicPart(text) {
  return text
    .replace(/^\s*\/\*\*[\s\S]*?\*\/ *\n?/gm, "")
    .replace(/^\s*(#private|private (?!constructor)).*\n/gm, "")
    .replace(/import\("[^"]+"\)\./g, "")
    .replace(/^(export )?(declare )?/, "");
}

/** The names of other declarations that a declaration uses. */
function namesIn(node, found = []) {
  const isHeritage = node.kind === SyntaxKind.ExpressionWithTypeArguments;
  const name = node.typeName ?? node.exprName ?? node.qualifier ?? (isHeritage ? node.expression : undefined);
  if (name) found.push(name);
  node.forEachChild((child) => void namesIn(child, found));
  return found;
}

/** @returns {PackageApi[]} */
export function readApi() {
  const entriesOf = ({ folder, manifest }) =>
    Object.entries(manifest.exports ?? {}).flatMap(([path, { types, browser }]) =>
      types && path !== "./internal"
        ? [
            {
              specifier: manifest.name + path.slice(1),
              file: join(folder, types),
              browser: browser && join(folder, browser.replace(/js$/, "d.ts")),
            },
          ]
        : [],
    );
  const libraries = packages.filter((each) => entriesOf(each).length > 0);
  const compiler = new API({ cwd: root });
  try {
    const files = libraries.flatMap(entriesOf).flatMap(({ file, browser }) => (browser ? [file, browser] : [file]));
    const program = compiler.createProgram(files, { module: ModuleKind.NodeNext, types: [] });
    const { checker } = program.getProject();
    const exportsOf = (file) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
    const original = (symbol) => (symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
    const nodesOf = (symbol) => symbol.declarations.map((handle) => handle.resolve());

    const aliased = new Set();
    /** A name that is both a value and an interface of another file is declared as an alias of that interface. */
    function behindAlias(node) {
      const target = node.kind === SyntaxKind.TypeAliasDeclaration && node.type.typeName;
      const symbol = target && original(checker.getSymbolAtLocation(target));
      if (!symbol || symbol.name !== node.name.text) return [node];
      aliased.add(symbol);
      return nodesOf(symbol);
    }

    /** @returns {Declaration} */
    function describe(symbol, name = symbol.name) {
      const nodes = nodesOf(symbol).flatMap(behindAlias);
      const prefix = (node) => (node.kind === SyntaxKind.VariableDeclaration ? "const " : "");
      return {
        name,
        isValue: (symbol.flags & SymbolFlags.Value) !== 0,
        file: nodes[0].getSourceFile().fileName,
        signature: nodes.map((node) => prefix(node) + publicPart(node.getText())).join("\n"),
        doc: symbol.getDocumentationComment(checker),
      };
    }
    const byName = (a, b) => (`${a.name} ${a.file}` < `${b.name} ${b.file}` ? -1 : 1);

    return libraries.map((library) => {
      const home = `${library.folder.replaceAll("\\", "/")}/`;
      const isOurs = (symbol) => symbol.declarations[0]?.path.toLowerCase().startsWith(home.toLowerCase());
      const seen = new Set();
      const entries = entriesOf(library).map(({ specifier, file, browser }) => {
        const symbols = exportsOf(file);
        for (const symbol of symbols) seen.add(original(symbol));
        const inBrowser =
          browser &&
          exportsOf(browser)
            .map(({ name }) => name)
            .sort();
        return {
          specifier,
          inBrowser,
          exports: symbols.map((symbol) => describe(original(symbol), symbol.name)).sort(byName),
        };
      });
      // A type that is not exported still binds us if an export mentions it. A set's loop also visits what it gains.
      const reachable = [];
      for (const symbol of seen) {
        const names = isOurs(symbol)
          ? nodesOf(symbol)
              .flatMap(behindAlias)
              .flatMap((node) => namesIn(node))
          : [];
        for (const used of checker.getSymbolAtLocation(names).filter(Boolean).map(original)) {
          const isLocal = used.flags & (SymbolFlags.TypeParameter | SymbolFlags.FunctionScopedVariable);
          if (isLocal || seen.has(used) || aliased.has(used) || !isOurs(used)) continue;
          seen.add(used);
          reachable.push(describe(used));
        }
      }
      return { name: library.name, entries, reachable: reachable.sort(byName) };
    });
  } finally {
    compiler.close();
  }
}
