import { ts } from "ts-morph";
import { isRootClass, type StoredClass } from "../classes/catalog.js";
import type { FoundCodec } from "../classes/codecs.js";
import type { Context } from "../context.js";
import { XML_PACKAGE } from "../dom.js";
import type { Meaning, ModuleScope } from "./module-scope.js";
import { Code } from "./syntax.js";

/** Finds what the user's classes and types are called in a generated file. */
export class TypeNames {
  constructor(
    private readonly context: Context,
    readonly scope: ModuleScope,
  ) {}

  proxyOf(stored: StoredClass, meaning: Meaning): string {
    if (!stored.isBuiltIn) return proxyName(stored);
    if (stored.isXml) {
      const name = `${stored.symbol.name}Proxy`;
      return this.scope.import({ module: XML_PACKAGE, name }, name, meaning);
    }
    return this.scope.codegen(isRootClass(stored) ? "OzoneProxy" : proxyName(stored), meaning);
  }

  /** `undefined` if it is neither global nor exported. */
  of(symbol: ts.Symbol, meaning: Meaning): string | undefined {
    const { exports } = this.context;
    if (exports.isGlobal(symbol)) return this.scope.global(symbol.name);
    const source = exports.find(symbol);
    const declared = ts.getNameOfDeclaration(symbol.declarations?.[0]);
    return source && this.scope.import(source, declared && ts.isIdentifier(declared) ? declared.text : "Type", meaning);
  }

  /** The member of a registry that lists the codecs, if there are any. */
  codecs(codecs: readonly FoundCodec[]): { codecs: Record<string, Code> } | undefined {
    const entries = codecs.map(({ name, symbol }) => [name, new Code(`${this.of(symbol, "value")}`)]);
    return entries.length > 0 ? { codecs: Object.fromEntries(entries) } : undefined;
  }

  /** A class that the model has already found to be exported. */
  ofClass(stored: StoredClass, meaning: Meaning): string {
    return this.of(stored.symbol, meaning) ?? stored.name;
  }
}

export function proxyName(stored: StoredClass): string {
  return `${stored.name}Proxy`;
}
