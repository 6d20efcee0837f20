import { ts } from "ts-morph";
import { isRootClass, type StoredClass } from "../classes/catalog.js";
import type { Context } from "../context.js";
import { XML_PACKAGE } from "../dom.js";
import type { Meaning, ModuleScope } from "./module-scope.js";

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

  /** A class that the model has already found to be exported. */
  ofClass(stored: StoredClass, meaning: Meaning): string {
    return this.of(stored.symbol, meaning) ?? stored.name;
  }
}

export function proxyName(stored: StoredClass): string {
  return `${stored.name}Proxy`;
}
