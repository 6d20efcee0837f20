import { ts } from "ts-morph";
import type { Project } from "../project/index.js";
import { tagValues } from "./comments.js";

/** A constant that is tagged `@codec`. Its name is `undefined` only beside a diagnostic. */
export interface FoundCodec {
  readonly at: ts.Node;
  readonly symbol: ts.Symbol;
  readonly name: string | undefined;
  readonly value: ts.Type;
  readonly data: ts.Type;
}

/** Knows the codecs in the user's files. */
export class CodecCatalog {
  readonly found: FoundCodec[] = [];
  /** What is tagged, but is no constant that holds a codec. */
  readonly misplaced: ts.Node[] = [];
  /** The exported constants that hold a codec, and lack the tag. */
  readonly untagged: FoundCodec[] = [];

  constructor(private readonly project: Project) {
    for (const file of project.userFiles) {
      if (/@codec|defineCodec/.test(file.text)) ts.forEachChild(file, (node) => this.discover(node));
    }
  }

  /** That of the class, or of its nearest ancestor that has one. */
  codecOf(type: ts.Type): FoundCodec | undefined {
    const symbol = type.getSymbol();
    if (!symbol || this.found.length === 0) return undefined;
    const own = this.found.find(({ value }) => classSymbolOf(value) === symbol);
    if (own || !(symbol.flags & ts.SymbolFlags.Class)) return own;
    const [base] = this.project.checker.getDeclaredTypeOfSymbol(symbol).getBaseTypes() ?? [];
    return base && this.codecOf(base);
  }

  private discover(node: ts.Node): void {
    const words = ts.isStatement(node) || ts.isClassElement(node) ? tagValues(node, "codec") : [];
    // Elsewhere, "@codec h264" is a tag of the user's own.
    const isTagged = words.includes("") || (words.length > 0 && node.getSourceFile().text.includes("defineCodec"));
    if (ts.isVariableStatement(node)) {
      for (const declaration of node.declarationList.declarations) {
        const codec = this.read(declaration);
        if (isTagged && codec) this.found.push(codec);
        else if (isTagged) this.misplaced.push(declaration.name);
        else if (codec && ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Export) {
          this.untagged.push(codec);
        }
      }
    } else if (isTagged) this.misplaced.push((node as ts.NamedDeclaration).name ?? node);
    ts.forEachChild(node, (child) => this.discover(child));
  }

  private read({ name: at, initializer }: ts.VariableDeclaration): FoundCodec | undefined {
    const { checker } = this.project;
    const symbol = checker.getSymbolAtLocation(at);
    const type = checker.getTypeAtLocation(at);
    const declaration = type.getSymbol()?.name === "Codec" && type.symbol.declarations?.[0];
    if (!symbol || !declaration || this.project.originOf(declaration) !== "ozone") return undefined;
    const [value, data, name] = checker.getTypeArguments(type as ts.TypeReference) as [ts.Type, ts.Type, ts.Type];
    return { at, symbol, value, data, name: name.isStringLiteral() ? name.value : this.nameIn(initializer) };
  }

  /** Type arguments or an annotation hide the name from the constant's type. */
  private nameIn(call: ts.Expression | undefined): string | undefined {
    const { checker } = this.project;
    const options = call && ts.isCallExpression(call) ? call.arguments[0] : undefined;
    const property = options && checker.getTypeAtLocation(options).getProperty("name")?.valueDeclaration;
    if (!property || !ts.isPropertyAssignment(property)) return undefined;
    const type = checker.getTypeAtLocation(property.initializer);
    return type.isStringLiteral() ? type.value : undefined;
  }
}

/** A union of one class's instantiations, such as luxon's valid and invalid dates, is still that class. */
export function classSymbolOf(type: ts.Type): ts.Symbol | undefined {
  const symbols = new Set((type.isUnion() ? type.types : [type]).map((each) => each.getSymbol()));
  const [symbol] = symbols;
  const isNamed = symbols.size === 1 && symbol && symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface);
  return isNamed ? symbol : undefined;
}

/** The global one, which "node:url" exports too. */
export function isUrl(project: Project, symbol: ts.Symbol | undefined): boolean {
  return symbol?.name === "URL" && project.isStandard(symbol);
}
