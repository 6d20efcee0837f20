import type { ts } from "ts-morph";
import { builtInAncestorOf, isRootClass, type StoredClass } from "../classes/catalog.js";
import { docCommentsOf } from "../classes/comments.js";
import type { Model } from "../classes/index.js";
import { readConstructors } from "../classes/methods.js";
import type { Method, Overload, ReadClass } from "../classes/model.js";
import type { Context } from "../context.js";
import { isThisType } from "../types/contents.js";
import { propertyOf } from "../types/shapes.js";
import type { ClientTypes } from "./client-types.js";
import { angled, memberName } from "./syntax.js";
import { proxyName, type TypeNames } from "./type-names.js";

const WORD = /[\p{ID_Continue}$]+/gu;

/** Writes the proxy of one database class. */
export class ProxyWriter {
  constructor(
    private readonly context: Context,
    private readonly model: Model,
    private readonly names: TypeNames,
    private readonly types: ClientTypes,
  ) {}

  write(read: ReadClass): string {
    const typeParameters = read.type.typeParameters ?? [];
    const parent = read.base && read.baseType ? this.parentOf(read.base, read.baseType) : "";
    const head = `class ${proxyName(read)}${this.types.typeParameters(typeParameters)} extends ${parent}`;
    // Classes are compared by structure, unless they have a member that is not public.
    const brand = `declare protected readonly ${memberName(`$is${read.name}`)}: [${typeParameters.map((each) => each.symbol.name).join(", ")}];`;
    const members = [
      [brand, ...this.fields(read)],
      this.constructorOf(read),
      ...read.methods.filter((method) => !this.isBuiltIn(read, method)).map((method) => this.method(read, method)),
    ];
    const body = members.map((lines) => lines.map((line) => `  ${line}`).join("\n")).join("\n\n");
    return [...docLines(read.declaration), `export ${read.abstract ? "abstract " : ""}${head} {`, body, "}"].join("\n");
  }

  private parentOf(base: StoredClass, baseType: ts.Type): string {
    const given = this.context.shapes.typeArgumentsOf(baseType).map((each) => this.types.print(each));
    return this.names.proxyOf(base, "value") + angled(given);
  }

  private fields(read: ReadClass): string[] {
    const latest = new Map(
      this.model.lineageOf(read.stored).flatMap(({ fields }) => fields.map((field) => [field.name, field])),
    );
    const lines = [...latest.values()].flatMap((field) => {
      const symbol = field.scope === "public" && !field.transient && read.type.getProperty(field.name);
      if (!symbol) return [];
      const [text] = this.types.properties([propertyOf(this.context.checker, symbol)]);
      return [...docLines(field.declaration), `${text};`];
    });
    if (lines.length === 0) return ["declare readonly $fields: object;"];
    return ["declare readonly $fields: {", ...lines.map((line) => `  ${line}`), "};"];
  }

  /** It never runs. Its one signature tells `createObject` what the class takes. */
  private constructorOf(read: ReadClass): string[] {
    const [first, ...others] = read.constructors;
    let parameters = first ? this.types.parameters(first.parameters) : read.abstract ? "" : "notPublic: never";
    if (others.length > 0) {
      parameters = `...args: ${read.constructors.map((each) => `[${this.types.parameters(each.parameters)}]`).join(" | ")}`;
    }
    const count = read.base ? this.argumentsNeededBy(read.base) : 0;
    const nothing = Array(count).fill("never").join(", ");
    const passed = count > 0 ? `...${this.names.scope.codegen("noArguments", "value")}<[${nothing}]>()` : "";
    const docs = first?.declaration ? docLines(first.declaration) : [];
    return [
      ...docs,
      ...(parameters ? [`constructor(${parameters});`] : []),
      "constructor() {",
      `  super(${passed});`,
      "}",
    ];
  }

  private argumentsNeededBy(base: StoredClass): number {
    if (isRootClass(base)) return 0;
    const [first] = readConstructors(this.context.checker, base);
    if (!first) return this.model.lineageOf(base).at(-1)?.abstract === false ? 1 : 0;
    return first.parameters.reduce((count, { optional, rest, type }) => {
      const shape = this.context.shapes.of(type);
      if (rest && shape.kind === "tuple")
        return count + shape.items.filter((item) => !item.optional && !item.rest).length;
      return optional || rest ? count : count + 1;
    }, 0);
  }

  /** The proxy of a built-in class has its own way to call such a method, which reaches the override too. */
  private isBuiltIn(read: ReadClass, method: Method): boolean {
    const builtIn = builtInAncestorOf(read);
    return builtIn?.type.getProperties().some((member) => member.name === method.name) ?? false;
  }

  private method(read: ReadClass, { name, overloads, declarations }: Method): string[] {
    const ancestors = this.model.lineageOf(read.stored).slice(0, -1);
    const overrides =
      name in Object.prototype || ancestors.some(({ methods }) => methods.some((each) => each.name === name));
    const start = `${overrides ? "override " : ""}${memberName(name)}`;
    const body = (header: string, args: string): string[] => [
      `${header} {`,
      `  return this.$call(${JSON.stringify(name)}, ${args});`,
      "}",
    ];
    const [only] = overloads;
    if (only && overloads.length === 1) {
      const args = only.parameters.map((each) => (each.rest ? `...${each.name}` : each.name));
      const docs = declarations.map(docLines).find((lines) => lines.length > 0) ?? [];
      return [...docs, ...body(start + this.signature(only), `[${args.join(", ")}]`)];
    }
    return [
      ...overloads.flatMap((overload) => [...docLines(overload.declaration), `${start}${this.signature(overload)};`]),
      ...body(`${start}(...args: unknown[]): ${this.names.scope.global("Promise")}<unknown>`, "args"),
    ];
  }

  private signature({ typeParameters, parameters, result }: Overload): string {
    const returned = isThisType(result) ? "this" : this.types.print(result);
    const rest = `(${this.types.parameters(parameters)}): ${this.names.scope.global("Promise")}<${returned}>`;
    const declared = this.types.typeParameters(typeParameters);
    // One whose only use was lost in translation needs an underscore, or the compiler reports it as unused.
    const words = `${declared} ${rest}`.match(WORD) ?? [];
    const unused = typeParameters
      .map((each) => each.symbol.name)
      .filter((name) => words.filter((word) => word === name).length === 1);
    return declared.replace(WORD, (word) => (unused.includes(word) ? `_${word}` : word)) + rest;
  }
}

function docLines(node: ts.Node): string[] {
  const lines = docCommentsOf(node).at(-1)?.split(/\r?\n/) ?? [];
  return lines.map((line, index) => (index === 0 ? line : line.replace(/^\s*(?=\*)/, " ")));
}
