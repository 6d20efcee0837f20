import { fileURLToPath } from "node:url";
import ts from "typescript5";

const DIST = fileURLToPath(new URL("../../dist/", import.meta.url)).replaceAll("\\", "/");
const ENTRIES = { "ozone-db": "index", "ozone-db/xml": "xml", "ozone-db/codegen": "codegen" };

/** What the built package declares: each entry's exports, and the types that those lead to. */
export function readSurface() {
  const paths = Object.values(ENTRIES).map((name) => `${DIST}${name}.d.ts`);
  const program = ts.createProgram(paths, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const target = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const byName = (first, second) => (first.name < second.name ? -1 : 1);
  const textOf = ({ declarations }) =>
    declarations
      .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()))
      .join("\n")
      .replace(/^ +private .*\n/gm, "");

  const exported = new Set();
  const sections = Object.keys(ENTRIES).map((specifier, index) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(paths[index])));
    const texts = symbols.sort(byName).map((symbol) => {
      const isRepeat = exported.has(target(symbol));
      exported.add(target(symbol));
      return isRepeat ? `export { ${symbol.name} };` : textOf(target(symbol));
    });
    return `// ${specifier}\n\n${texts.join("\n")}`;
  });

  const reached = new Set(exported);
  const isOwn = (node) =>
    node.getSourceFile().fileName.startsWith(DIST) && (ts.isSourceFile(node.parent) || ts.isVariableDeclaration(node));
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    if (symbol && target(symbol).declarations?.some(isOwn)) reached.add(target(symbol));
    ts.forEachChild(node, visit);
  };
  for (const { declarations } of reached) declarations.forEach(visit);
  const others = [...reached].filter((symbol) => !exported.has(symbol)).sort(byName);

  return {
    text: `${[...sections, `// Not exported, but part of the above\n\n${others.map(textOf).join("\n")}`].join("\n\n")}\n`,
    undocumented: [...exported]
      .filter((symbol) => symbol.getDocumentationComment(checker).length === 0)
      .map(({ name }) => name),
    /** The packages that a user's compiler must find. */
    packages: program
      .getSourceFiles()
      .filter(({ fileName }) => !fileName.startsWith(DIST) && !/@types|undici-types/.test(fileName))
      .map(({ fileName }) => fileName),
  };
}
