import { ts } from "ts-morph";
import { isBinaryType } from "../../descriptor/schema.js";
import type { Catalog, StoredClass } from "../classes/catalog.js";
import { type CodecCatalog, isUrl } from "../classes/codecs.js";
import { hasModifier } from "../classes/members.js";
import { remedyFor, remedyForAll } from "../classes/plain-classes.js";
import { fixForDomType } from "../dom.js";
import type { Project } from "../project/index.js";
import { primitiveShape } from "./primitives.js";
import { type ContainerName, type IndexSignature, type Property, partsOf, type Shape } from "./shape.js";

const CONTAINERS: readonly string[] = [
  "Array",
  "ReadonlyArray",
  "Map",
  "ReadonlyMap",
  "Set",
  "ReadonlySet",
  "Iterable",
];
/** No codec could get at what these hold. */
const UNREADABLE = /^(?:Weak\w+|Promise|Iterator|Function)$/;
const PLAIN_DATA = "Use plain data, a database class or a @value class";

/** `interface Nest<T> { next: Nest<T[]> }` has no end. This many levels are described, and the rest is `unknown`. */
const MAX_SELF_NESTING = 5;

/** Decides what each type means to Ozone. Checks, schemas and proxies all follow this one reading. */
export class Shapes {
  private readonly checker: ts.TypeChecker;
  private readonly known = new Map<ts.Type, Shape>();
  private readonly firstSeenIn = new Map<ts.Type, ts.Type>();

  constructor(
    private readonly project: Project,
    private readonly catalog: Catalog,
    private readonly codecs: CodecCatalog,
  ) {
    this.checker = project.checker;
  }

  of(type: ts.Type): Shape {
    let shape = this.known.get(type);
    if (shape) return shape;
    shape = this.nestsWithoutEnd(type) ? { kind: "keyword", name: "unknown" } : this.classify(type);
    this.known.set(type, shape);
    for (const [, part] of partsOf(shape)) {
      if (!this.known.has(part) && !this.firstSeenIn.has(part)) this.firstSeenIn.set(part, type);
    }
    return shape;
  }

  /** Those of a class or an interface, without the `this` that the compiler appends. */
  typeArgumentsOf(type: ts.Type): readonly ts.Type[] {
    if (!isReference(type)) return [];
    return this.checker.getTypeArguments(type).slice(0, type.target.typeParameters?.length ?? 0);
  }

  private nestsWithoutEnd(type: ts.Type): boolean {
    const declared = (each: ts.Type): ts.Symbol | undefined => each.aliasSymbol ?? each.getSymbol();
    const symbol = declared(type);
    if (!symbol || this.project.isStandard(symbol) || this.catalog.classOf(type)) return false;
    let depth = 0;
    for (let outer = this.firstSeenIn.get(type); outer; outer = this.firstSeenIn.get(outer)) {
      if (declared(outer) === symbol) depth++;
    }
    return depth >= MAX_SELF_NESTING;
  }

  private classify(type: ts.Type): Shape {
    const primitive = primitiveShape(this.checker, type);
    if (primitive) return primitive;
    if (type.isUnion()) return { kind: "union", members: membersAsWritten(type) };
    if (type.flags & ts.TypeFlags.Instantiable) return this.genericShape(type);
    if (type.isIntersection()) return this.intersectionShape(type);
    if (type.getCallSignatures().length > 0 || isClassItself(this.checker, type)) {
      return { kind: "refused", what: "a function", fix: PLAIN_DATA };
    }
    return this.nominalShape(type) ?? this.structuralShape(type);
  }

  private genericShape(type: ts.Type): Shape {
    const constraint = this.checker.getBaseConstraintOfType(type);
    // `keyof T` allows symbols in theory. The keys that are really passed are checked when they are used.
    const isAnyKey = constraint?.isUnion() && constraint.types.some((each) => each.flags & ts.TypeFlags.ESSymbol);
    if (isAnyKey || !constraint || constraint === type) return { kind: "generic", constraint: undefined };
    const isOfClass = type.isTypeParameter() && type.symbol.declarations?.some(({ parent }) => ts.isClassLike(parent));
    const candidates = isOfClass && this.isPlain(constraint) ? this.implementersOf(constraint) : [];
    return { kind: "generic", constraint, references: candidates.filter(({ kind }) => kind === "database") };
  }

  private isPlain(type: ts.Type): boolean {
    return this.classify(type).kind === "object";
  }

  private implementersOf(type: ts.Type): StoredClass[] {
    return this.catalog.declared.filter((each) => this.checker.isTypeAssignableTo(each.type, type));
  }

  /** The plain classes that name the interface, or one that extends it, after `implements`. */
  private plainImplementersOf(type: ts.Type): ts.Symbol[] {
    const { checker } = this;
    const meets = ({ token, types }: ts.HeritageClause): boolean =>
      token === ts.SyntaxKind.ImplementsKeyword &&
      types.some((each) => checker.isTypeAssignableTo(checker.getTypeAtLocation(each), type));
    return this.catalog.plain
      .filter(({ heritageClauses }) => heritageClauses?.some(meets))
      .flatMap((declaration) => checker.getTypeAtLocation(declaration).getSymbol() ?? []);
  }

  /** A brand such as `string & { unit: "cm" }` exists only for the compiler: the value is the part that is not plain. */
  private intersectionShape(type: ts.IntersectionType): Shape {
    if (type.types.some((part) => part.flags & ts.TypeFlags.Instantiable)) return this.genericShape(type);
    const carriers = type.types.flatMap((part) =>
      part.flags & ts.TypeFlags.NonPrimitive
        ? []
        : (primitiveShape(this.checker, part) ?? this.nominalShape(part) ?? []),
    );
    return carriers[0] ?? this.structuralShape(type);
  }

  private nominalShape(type: ts.Type): Shape | undefined {
    if (this.checker.isTupleType(type)) return this.tupleShape(type as ts.TupleTypeReference);
    const stored = this.catalog.classOf(type);
    if (stored) return { kind: "instance", class: stored, type, arguments: this.typeArgumentsOf(type) };
    const symbol = type.getSymbol();
    if (!symbol || !(symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface))) return undefined;
    const name = symbol.declarations?.find(ts.isClassLike)?.name?.text ?? symbol.name;
    const isStandard = this.project.isStandard(symbol);
    if (isStandard) {
      if (name === "Date" || name === "RegExp" || isBinaryType(name)) return { kind: "atom", name };
      if (name === "Object") return { kind: "keyword", name: "{}" };
      if (CONTAINERS.includes(name)) {
        const given = this.typeArgumentsOf(type).slice(0, name.endsWith("Map") ? 2 : 1);
        return { kind: "container", name: name as ContainerName, arguments: given };
      }
    }
    const isBuiltIn = isUrl(this.project, symbol);
    const codec = isBuiltIn ? undefined : this.codecs.codecOf(type);
    if (isBuiltIn || codec) return { kind: "codec", codec, symbol, arguments: this.typeArgumentsOf(type) };
    const isClass = (symbol.flags & ts.SymbolFlags.Class) !== 0;
    const item = !isClass && this.checker.isArrayLikeType(type) && type.getNumberIndexType();
    if (item)
      return { kind: "container", name: type.getProperty("push") ? "Array" : "ReadonlyArray", arguments: [item] };
    const origin = symbol.declarations?.[0] && this.project.originOf(symbol.declarations[0]);
    if (!isClass && (origin === "user" || origin === "package" || !this.hasBehaviour(symbol, type))) return undefined;
    const what = `an instance of ${name}`;
    const itsCodec = `${name} a codec with defineCodec`;
    if (origin !== "user") {
      const hasClass = (symbol.flags & ts.SymbolFlags.Value) !== 0 && origin !== "ozone";
      const fix =
        hasClass && !(isStandard && UNREADABLE.test(name)) ? `Give ${itsCodec}, or use plain data` : PLAIN_DATA;
      return { kind: "refused", what, fix: fixForDomType(this.project, symbol) ?? fix };
    }
    const { fix, untagged } = remedyFor(this.project, symbol);
    return { kind: "refused", what, fix: untagged.length > 0 ? fix : `${fix}, or give ${itsCodec}`, untagged };
  }

  private hasBehaviour(symbol: ts.Symbol, type: ts.Type): boolean {
    return (symbol.flags & ts.SymbolFlags.Value) !== 0 || type.getProperties().some(isMethod);
  }

  private tupleShape(type: ts.TupleTypeReference): Shape {
    const { elementFlags, labeledElementDeclarations, readonly } = type.target;
    const items = this.checker
      .getTypeArguments(type)
      .slice(0, elementFlags.length)
      .map((item, index) => {
        const has = (flag: ts.ElementFlags): boolean => ((elementFlags[index] ?? 0) & flag) !== 0;
        const name = labeledElementDeclarations?.[index]?.name;
        return {
          type: item,
          label: name && ts.isIdentifier(name) ? name.text : undefined,
          optional: has(ts.ElementFlags.Optional),
          rest: has(ts.ElementFlags.Rest),
          spread: has(ts.ElementFlags.Variadic),
        };
      });
    return { kind: "tuple", items, readonly };
  }

  /** `Partial<Account>` lists the class's methods too, but stands for some of its fields. */
  private isMethodMadeOptional({ flags, declarations }: ts.Symbol): boolean {
    const [method] = declarations ?? [];
    if (!(flags & ts.SymbolFlags.Optional) || !method || !ts.isMethodDeclaration(method)) return false;
    return ts.isClassLike(method.parent) && this.catalog.classAt(method.parent) !== undefined;
  }

  private structuralShape(type: ts.Type): Shape {
    const { checker } = this;
    const members = checker.getPropertiesOfType(type);
    const properties = members
      .filter((member) => isMethod(member) || !String(member.escapedName).startsWith("__@"))
      .filter((member) => !this.isMethodMadeOptional(member))
      .map((member) => propertyOf(checker, member));
    if (properties.some((property) => property.type.getCallSignatures().length > 0)) {
      const classes = this.implementersOf(type);
      if (classes.length > 0) return { kind: "implementations", classes };
      const remedy = remedyForAll(this.project, this.plainImplementersOf(type));
      if (remedy) return { kind: "refused", what: "an interface with methods", ...remedy };
    }
    const indexes = checker.getIndexInfosOfType(type).flatMap(({ keyType, type: item }): IndexSignature[] => {
      if (keyType.flags & ts.TypeFlags.String) return [{ key: "string", type: item }];
      return keyType.flags & ts.TypeFlags.Number ? [{ key: "number", type: item }] : [];
    });
    if (properties.length + indexes.length === 0) return { kind: "keyword", name: "{}" };
    return { kind: "object", properties, indexes };
  }
}

export function propertyOf(checker: ts.TypeChecker, symbol: ts.Symbol): Property {
  const declaration = symbol.valueDeclaration;
  return {
    name: String(symbol.escapedName).startsWith("__@") ? checker.symbolToString(symbol) : symbol.name,
    type: checker.getTypeOfSymbol(symbol),
    optional: (symbol.flags & ts.SymbolFlags.Optional) !== 0,
    readonly: declaration !== undefined && hasModifier(declaration, ts.ModifierFlags.Readonly),
  };
}

/** The compiler flattens `Status | undefined`, but remembers what it was made from. */
function membersAsWritten(union: ts.UnionType): readonly ts.Type[] {
  const { origin } = union as { origin?: ts.Type };
  return origin?.isUnion() ? origin.types : union.types;
}

function isReference(type: ts.Type): type is ts.TypeReference {
  return (
    (type.flags & ts.TypeFlags.Object) !== 0 && ((type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference) !== 0
  );
}

function isClassItself(checker: ts.TypeChecker, type: ts.Type): boolean {
  return checker.getSignaturesOfType(type, ts.SignatureKind.Construct).length > 0;
}

function isMethod(symbol: ts.Symbol): boolean {
  return (symbol.flags & ts.SymbolFlags.Method) !== 0;
}
