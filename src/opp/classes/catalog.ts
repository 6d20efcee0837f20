import { ts } from "ts-morph";
import { STORED_PREFIX } from "../../xml/stored-names.js";
import { isFromXmlPackage } from "../dom.js";
import type { Project } from "../project/index.js";
import { isErrorType } from "../types/primitives.js";
import { hasTag } from "./comments.js";

export const ROOT_CLASS = "OzoneObject";

export interface StoredClass {
  readonly kind: "database" | "value";
  /** The name that it is stored under. */
  readonly name: string;
  readonly symbol: ts.Symbol;
  readonly declaration: ts.ClassLikeDeclaration;
  readonly type: ts.InterfaceType;
  /** Declared by Ozone, which brings its own definition and proxy. */
  readonly isBuiltIn: boolean;
  /** A class of the DOM, whose stored name has a prefix. */
  readonly isXml: boolean;
  readonly base: StoredClass | undefined;
  /** What it extends, with type arguments. */
  readonly baseType: ts.Type | undefined;
}

/** Knows which classes are database classes and which are value classes. */
export class Catalog {
  /** Those in the user's own files. Classes from packages join the model when these refer to them. */
  readonly declared: StoredClass[] = [];
  /** Classes whose base cannot be resolved, so that there is no telling what they are. */
  readonly undecided: ts.ClassLikeDeclaration[] = [];
  /** The user's other classes. */
  readonly plain: ts.ClassLikeDeclaration[] = [];
  private readonly known = new Map<ts.Symbol, StoredClass | undefined>();

  constructor(
    private readonly project: Project,
    private readonly assumed: readonly ts.Symbol[],
  ) {
    for (const file of project.userFiles) {
      if (file.text.includes("class")) this.discover(file);
    }
  }

  classOf(type: ts.Type): StoredClass | undefined {
    const symbol = type.getSymbol();
    if (!symbol || !(symbol.flags & ts.SymbolFlags.Class)) return undefined;
    if (!this.known.has(symbol)) {
      this.known.set(symbol, undefined);
      this.known.set(symbol, this.inspect(symbol));
    }
    return this.known.get(symbol);
  }

  classAt(node: ts.ClassLikeDeclaration): StoredClass | undefined {
    return this.classOf(this.project.checker.getTypeAtLocation(node));
  }

  descendantsOf(ancestor: StoredClass): StoredClass[] {
    return this.declared.filter((each) => ancestorsOf(each).includes(ancestor));
  }

  private discover(node: ts.Node): void {
    if (ts.isClassLike(node)) {
      const stored = this.classAt(node);
      const parent = extendsClauseOf(node)?.expression;
      if (stored) this.declared.push(stored);
      else if (parent && isErrorType(this.project.checker.getTypeAtLocation(parent))) this.undecided.push(node);
      else this.plain.push(node);
    }
    ts.forEachChild(node, (child) => this.discover(child));
  }

  private inspect(symbol: ts.Symbol): StoredClass | undefined {
    const { checker } = this.project;
    const declaration = symbol.declarations?.find(ts.isClassLike);
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    if (!declaration || !type.isClassOrInterface()) return undefined;
    const isXml = isFromXmlPackage(this.project, declaration);
    const name = (isXml ? STORED_PREFIX : "") + (declaration.name?.text ?? "(anonymous)");
    const isBuiltIn = this.project.originOf(declaration) === "ozone";
    const baseType = extendsClauseOf(declaration) && checker.getBaseTypes(type)[0];
    const baseParts = baseType?.isIntersection() ? baseType.types : baseType ? [baseType] : [];
    const base = baseParts.map((part) => this.classOf(part)).find((part) => part !== undefined);
    const isRoot = isBuiltIn && name === ROOT_CLASS;
    const isValue = hasTag(declaration, "value") || this.assumed.includes(symbol);
    const kind = isRoot ? "database" : (base?.kind ?? (isValue ? "value" : undefined));
    return kind && { kind, name, symbol, declaration, type, isBuiltIn, isXml, base, baseType };
  }
}

/** Nearest first. */
export function ancestorsOf(stored: StoredClass): StoredClass[] {
  return stored.base ? [stored.base, ...ancestorsOf(stored.base)] : [];
}

export function builtInAncestorOf(stored: StoredClass): StoredClass | undefined {
  return ancestorsOf(stored).find((ancestor) => ancestor.isBuiltIn);
}

export function extendsClauseOf(declaration: ts.ClassLikeDeclaration): ts.ExpressionWithTypeArguments | undefined {
  return declaration.heritageClauses?.find((clause) => clause.token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
}

export function isRootClass(stored: StoredClass): boolean {
  return stored.isBuiltIn && stored.name === ROOT_CLASS;
}
