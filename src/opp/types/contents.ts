import { ts } from "ts-morph";
import type { StoredClass } from "../classes/catalog.js";
import type { FoundCodec } from "../classes/codecs.js";
import { scopeOf } from "../classes/members.js";
import { partsOf, type Shape } from "./shape.js";
import type { Shapes } from "./shapes.js";

/** What a type holds at any depth, without going into the fields of the classes that it names. */
export interface Contents {
  readonly classes: Set<StoredClass>;
  /** The types by which it names them, with their type arguments. */
  readonly instances: ts.Type[];
  readonly codecs: Set<FoundCodec>;
  readonly typeParameters: Set<ts.Type>;
  readonly refusals: (Extract<Shape, { kind: "refused" }> & { readonly path: string })[];
  /** The paths to types that the compiler could not find. */
  readonly unresolved: string[];
  /** Some part of it takes any value. */
  isOpen: boolean;
}

const OPEN_KEYWORDS: readonly string[] = ["any", "unknown", "object", "{}"];

/** An interface of a library may have dozens of methods, and the first few make the point. */
const MAX_REFUSALS = 3;

export class TypeContents {
  private readonly known = new Map<ts.Type, Contents>();

  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly shapes: Shapes,
  ) {}

  of(type: ts.Type): Contents {
    const contents = this.known.get(type) ?? this.collect(type);
    this.known.set(type, contents);
    return contents;
  }

  /** Whether a client sees a proxy anywhere in it, the public fields of value classes included. */
  hasDatabaseClass(type: ts.Type): boolean {
    const reached = new Set(this.of(type).classes);
    for (const stored of reached) {
      if (stored.kind === "database") return true;
      for (const field of publicFieldsOf(stored.type)) {
        for (const inner of this.of(this.checker.getTypeOfSymbol(field)).classes) reached.add(inner);
      }
    }
    return false;
  }

  private collect(root: ts.Type): Contents {
    const found: Contents = {
      classes: new Set(),
      instances: [],
      codecs: new Set(),
      typeParameters: new Set(),
      refusals: [],
      unresolved: [],
      isOpen: false,
    };
    // Breadth first, so that each path is the shortest.
    const paths = new Map([[root, ""]]);
    for (const [type, path] of paths) {
      const shape = this.shapes.of(type);
      if (shape.kind === "instance" || shape.kind === "implementations") found.instances.push(type);
      if (shape.kind === "instance") found.classes.add(shape.class);
      else if (shape.kind === "codec" && shape.codec) found.codecs.add(shape.codec);
      else if (shape.kind === "implementations") for (const each of shape.classes) found.classes.add(each);
      else if (shape.kind === "unresolved") found.unresolved.push(path);
      else if (shape.kind === "keyword") found.isOpen ||= OPEN_KEYWORDS.includes(shape.name);
      else if (shape.kind === "generic") {
        found.isOpen ||= !shape.constraint;
        for (const each of shape.references ?? []) found.classes.add(each);
      } else if (shape.kind === "refused" && (shape.untagged || found.refusals.length < MAX_REFUSALS))
        found.refusals.push({ ...shape, path });
      if (type.flags & ts.TypeFlags.TypeParameter && !isThisType(type)) found.typeParameters.add(type);
      const owner = shape.kind === "instance" && !shape.class.isBuiltIn ? shape.class : undefined;
      for (const [index, [step, part]] of partsOf(shape).entries()) {
        if (!paths.has(part)) paths.set(part, path + (owner ? stepToArgument(this.checker, owner, index) : step));
      }
    }
    return found;
  }
}

export function publicFieldsOf(type: ts.Type): ts.Symbol[] {
  return type
    .getProperties()
    .filter(
      ({ flags, valueDeclaration }) =>
        flags & ts.SymbolFlags.Property && valueDeclaration && scopeOf(valueDeclaration) === "public",
    );
}

export function isThisType(type: ts.Type): boolean {
  const isParameter = (type.flags & ts.TypeFlags.TypeParameter) !== 0;
  return isParameter && ((type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.TypeParameter) === 0;
}

/** The field in which a generic class keeps values of a type parameter, as `.props`, or else the parameter's name. */
function stepToArgument(checker: ts.TypeChecker, { type }: StoredClass, index: number): string {
  const parameter = type.typeParameters?.[index];
  const stepIn = (held: ts.Type): string | undefined => {
    if (held === parameter || held.aliasTypeArguments?.[0] === parameter) return "";
    if (held.isUnion()) return held.types.map(stepIn).find((step) => step !== undefined);
    return checker.isArrayType(held) && held.getNumberIndexType() === parameter ? "[]" : undefined;
  };
  for (const field of type.getProperties().filter(({ flags }) => flags & ts.SymbolFlags.Property)) {
    const step = stepIn(checker.getTypeOfSymbol(field));
    if (step !== undefined) return `.${field.name}${step}`;
  }
  return `<${parameter?.symbol.name}>`;
}
