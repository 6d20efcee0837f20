import { ts } from "ts-morph";
import type { StoredClass } from "../classes/catalog.js";
import type { Parameter } from "../classes/model.js";
import type { Context } from "../context.js";
import { isThisType, publicFieldsOf } from "../types/contents.js";
import type { Property, Shape, TupleItem } from "../types/shape.js";
import { propertyOf } from "../types/shapes.js";
import { angled, grouped, isAsciiIdentifier, literalType, memberName } from "./syntax.js";
import type { TypeNames } from "./type-names.js";

/**
 * Writes types as a client sees them. A type keeps its name if it can be imported and holds no database class.
 * Otherwise it is spelled out, with proxies in the place of database classes.
 */
export class ClientTypes {
  /** Declarations that the file needs, for recursive types that had to be spelled out. */
  readonly aliases: string[] = [];
  private readonly aliasNames = new Map<ts.Type, string>();
  private readonly underWay = new Set<ts.Type>();

  constructor(
    private readonly context: Context,
    private readonly names: TypeNames,
  ) {}

  print(type: ts.Type): string {
    const shape = this.context.shapes.of(type);
    if (shape.kind === "generic") return this.generic(type, shape.constraint);
    const named = this.aliasNames.has(type) ? undefined : (this.partialFields(type) ?? this.byName(type, shape));
    if (named) return named;
    if (type.flags & ts.TypeFlags.TemplateLiteral) return this.template(type as ts.TemplateLiteralType);
    if (this.underWay.has(type) || this.aliasNames.has(type)) return this.aliasFor(type);
    this.underWay.add(type);
    const text = this.spellOut(shape);
    this.underWay.delete(type);
    const alias = this.aliasNames.get(type);
    if (alias === undefined) return text;
    this.aliases.push(`type ${alias}${this.typeParameters(this.freeParameters(type), false)} = ${text};`);
    return this.aliasFor(type);
  }

  /** For a place marked `?`, where `undefined` goes without saying. */
  printOptional(type: ts.Type): string {
    const shape = this.context.shapes.of(type);
    if (shape.kind !== "union" || type.aliasSymbol) return this.print(type);
    return this.union(shape.members.filter((member) => !(member.flags & ts.TypeFlags.Undefined)));
  }

  /** A list of type parameters as it is declared: `<K extends string, V = number>`. */
  typeParameters(parameters: readonly ts.Type[], withDefaults = true): string {
    const declared = parameters.map((parameter) => {
      const { name, declarations } = parameter.symbol;
      const node = declarations?.find(ts.isTypeParameterDeclaration);
      const clause = (prefix: string, written: ts.TypeNode | undefined): string =>
        written ? `${prefix}${this.print(this.context.checker.getTypeFromTypeNode(written))}` : "";
      const shape = this.context.shapes.of(parameter);
      const proxies = (shape.kind === "generic" && shape.references) || [];
      const constraint = [clause(" extends ", node?.constraint), ...proxies.map((each) => this.anyInstance(each))];
      return name + constraint.join(" | ") + (withDefaults ? clause(" = ", node?.default) : "");
    });
    return angled(declared);
  }

  parameters(parameters: readonly Parameter[]): string {
    const printed = parameters.map(({ name, type, optional, hasDefault, rest }) => {
      if (optional) return `${name}?: ${this.printOptional(type)}`;
      if (hasDefault) return `${name}: ${this.printOptional(type)} | undefined`;
      return `${rest ? "..." : ""}${name}: ${this.print(type)}`;
    });
    return printed.join(", ");
  }

  properties(properties: readonly Property[]): string[] {
    const { checker, project } = this.context;
    return properties.map(({ name, type, optional, readonly }) => {
      const allowsUndefined =
        project.config.options.exactOptionalPropertyTypes &&
        type.isUnion() &&
        type.types.includes(checker.getUndefinedType());
      const text = optional && !allowsUndefined ? this.printOptional(type) : this.print(type);
      return `${readonly ? "readonly " : ""}${memberName(name)}${optional ? "?" : ""}: ${text}`;
    });
  }

  tuple(items: readonly TupleItem[]): string {
    const printed = items.map(({ type, label, optional, rest, spread }) => {
      const mark = optional ? "?" : "";
      const text = rest ? `${grouped(this.print(type))}[]` : optional ? this.printOptional(type) : this.print(type);
      const item = items.every((each) => each.label)
        ? `${label}${mark}: ${text}`
        : optional
          ? `${grouped(text)}?`
          : text;
      return rest || spread ? `...${item}` : item;
    });
    return `[${printed.join(", ")}]`;
  }

  /** `Partial<T>`, where `T` may be a database class, is some of that class's fields. */
  private partialFields({ aliasSymbol, aliasTypeArguments }: ts.Type): string | undefined {
    const [whole] = aliasTypeArguments ?? [];
    if (aliasSymbol?.name !== "Partial" || !this.context.project.isStandard(aliasSymbol)) return undefined;
    if (!whole?.isTypeParameter() || isThisType(whole) || !this.context.contents.hasDatabaseClass(whole))
      return undefined;
    const { name } = whole.symbol;
    return `${this.names.scope.global("Partial")}<${name} extends { $fields: infer Fields } ? Fields : ${name}>`;
  }

  private byName(type: ts.Type, shape: Shape): string | undefined {
    const { contents, project, shapes } = this.context;
    const isInterface = shape.kind === "object" || shape.kind === "implementations";
    const declared = type.getSymbol();
    const symbol =
      type.aliasSymbol ?? (isInterface && declared && declared.flags & ts.SymbolFlags.Interface ? declared : undefined);
    if (!symbol || shape.kind === "unresolved" || shape.kind === "enum") return undefined;
    const given = type.aliasSymbol ? (type.aliasTypeArguments ?? []) : shapes.typeArgumentsOf(type);
    // `Record<K, AccountProxy>` means what it should. `Pick<AccountProxy, "owner">` would not.
    const isRecord = symbol.name === "Record" && project.isStandard(symbol);
    const changes = (each: ts.Type): boolean =>
      contents.hasDatabaseClass(each) || contents.of(each).refusals.length > 0;
    if (!isRecord && [type, ...given].some(changes)) return undefined;
    const name = this.names.of(symbol, "type");
    return name && name + angled(given.map((each) => this.print(each)));
  }

  private aliasFor(type: ts.Type): string {
    if (!this.aliasNames.has(type)) {
      const declared = (type.aliasSymbol ?? type.getSymbol())?.name ?? "";
      const stem = isAsciiIdentifier(declared) && !declared.startsWith("__") ? declared : "Recursive";
      this.aliasNames.set(type, this.names.scope.declare(`${stem}Data`));
    }
    return this.aliasNames.get(type) + angled(this.freeParameters(type).map((each) => each.symbol.name));
  }

  private freeParameters(type: ts.Type): ts.Type[] {
    return [...this.context.contents.of(type).typeParameters];
  }

  private spellOut(shape: Exclude<Shape, { kind: "generic" }>): string {
    switch (shape.kind) {
      case "keyword":
        return shape.name;
      case "literal":
        return typeof shape.value === "bigint" ? `${shape.value}n` : literalType(shape.value);
      case "enum":
        return this.enumType(shape.owner, shape.members);
      case "atom":
        return this.names.scope.global(shape.name);
      case "union":
        return this.union(shape.members);
      case "container": {
        const given = shape.arguments.map((each) => this.print(each));
        if (!shape.name.endsWith("Array")) return this.names.scope.global(shape.name) + angled(given);
        return `${shape.name === "Array" ? "" : "readonly "}${grouped(given[0] ?? "unknown")}[]`;
      }
      case "tuple":
        return `${shape.readonly ? "readonly " : ""}${this.tuple(shape.items)}`;
      case "object": {
        const indexes = shape.indexes.map(({ key, type }) => `{ [key: ${key}]: ${this.print(type)} }`);
        const properties = this.properties(shape.properties);
        return [...(properties.length > 0 ? [`{ ${properties.join("; ")} }`] : []), ...indexes].join(" & ");
      }
      case "instance":
        return this.instance(shape.class, shape.arguments, shape.type);
      case "codec":
        return this.codecValue(shape);
      case "implementations":
        return shape.classes.map((each) => this.anyInstance(each)).join(" | ");
      case "unresolved":
      case "refused":
        return "any";
    }
  }

  private union(members: readonly ts.Type[]): string {
    const texts = new Set(members.map((member) => this.print(member)));
    const isBoolean = texts.has("true") && texts.has("false");
    const joined = [...texts].map((text) => (isBoolean && (text === "true" || text === "false") ? "boolean" : text));
    const rank = (text: string): number => ["null", "undefined"].indexOf(text);
    return [...new Set(joined)].sort((a, b) => rank(a) - rank(b)).join(" | ") || "undefined";
  }

  private template({ texts, types }: ts.TemplateLiteralType): string {
    const escaped = texts.map((text) => JSON.stringify(text).slice(1, -1).replace(/[`$]/g, "\\$&"));
    return `\`${escaped.map((text, index) => (types[index] ? `${text}\${${this.print(types[index])}}` : text)).join("")}\``;
  }

  private enumType(owner: ts.Symbol, members: readonly ts.EnumMember[]): string {
    const name = this.names.of(owner, "type");
    const isWhole = members.length === owner.exports?.size;
    if (name && isWhole) return name;
    const texts = members.map((member) => {
      if (name && ts.isIdentifier(member.name)) return `${name}.${member.name.text}`;
      const value = this.context.checker.getConstantValue(member);
      return value === undefined ? "number" : literalType(value);
    });
    return [...new Set(texts)].join(" | ") || "number";
  }

  private instance(stored: StoredClass, given: readonly ts.Type[], type: ts.Type | undefined): string {
    const { checker, contents } = this.context;
    const printedArguments = (): string => angled(given.map((each) => this.print(each)));
    if (stored.kind === "database") return this.names.proxyOf(stored, "type") + printedArguments();
    // On the client, the references in a value's fields are proxies.
    const references = (type ? publicFieldsOf(type) : [])
      .map((symbol) => propertyOf(checker, symbol))
      .filter((property) => contents.hasDatabaseClass(property.type));
    const name = this.names.ofClass(stored, "type");
    if (references.length === 0) return name + printedArguments();
    const keys = references.map((property) => JSON.stringify(property.name)).join(" | ");
    const whole = name + angled(given.map((each) => (contents.hasDatabaseClass(each) ? "any" : this.print(each))));
    return `${this.names.scope.global("Omit")}<${whole}, ${keys}> & { ${this.properties(references).join("; ")} }`;
  }

  private codecValue({ codec, symbol, arguments: given }: Extract<Shape, { kind: "codec" }>): string {
    if (!codec) return this.names.scope.global("URL");
    const name = this.names.of(symbol, "type");
    if (name) return name + angled(given.map((each) => this.print(each)));
    return `${this.names.scope.global("ReturnType")}<typeof ${this.names.of(codec.symbol, "value")}.decode>`;
  }

  private anyInstance(stored: StoredClass): string {
    const given = (stored.type.typeParameters ?? []).map(() => this.context.checker.getAnyType());
    return this.instance(stored, given, given.length === 0 ? stored.type : undefined);
  }

  private generic(type: ts.Type, constraint: ts.Type | undefined): string {
    if (type.flags & ts.TypeFlags.TypeParameter && !isThisType(type)) return type.symbol.name;
    const operands = operandsOf(type);
    const isNonNullable = type.aliasSymbol?.name === "NonNullable" && this.context.project.isStandard(type.aliasSymbol);
    const [inner] = type.aliasTypeArguments ?? [];
    if (isNonNullable && inner) return `${this.names.scope.global("NonNullable")}<${this.print(inner)}>`;
    const isComputable = [type, ...operands].every((each) => !this.context.contents.hasDatabaseClass(each));
    if (isComputable) {
      const named = this.byName(type, { kind: "generic", constraint });
      if (named) return named;
      const printed = operands.map((each) => grouped(this.print(each)));
      if (type.flags & ts.TypeFlags.Index) return `keyof ${printed[0]}`;
      if (type.flags & ts.TypeFlags.IndexedAccess) return `${printed[0]}[${printed[1]}]`;
      if (type.isIntersection()) return printed.join(" & ");
    }
    return constraint ? this.print(constraint) : "unknown";
  }
}

function operandsOf(type: ts.Type): readonly ts.Type[] {
  if (type.isIndexType()) return [type.type];
  if (type.isIntersection()) return type.types;
  if (!(type.flags & ts.TypeFlags.IndexedAccess)) return [];
  const { objectType, indexType } = type as ts.IndexedAccessType;
  return [objectType, indexType];
}
