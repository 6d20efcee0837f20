import type { LockLevel, MethodModel, ParameterModel, TypeSchema } from "./model.js";
import { anySchema, arraySchema } from "./schema.js";

/** Reads the short form in which Ozone's own classes list their methods. */
export interface SignatureReader {
  /** Reads a list such as `index, count?, ...values`. */
  parameters(list: string): ParameterModel[];
  /** Reads signatures such as `get(key)`. One without parentheses is a getter. */
  methods(lock: LockLevel, ...signatures: string[]): MethodModel[];
}

/** @param schemas By the name of a parameter; for a rest parameter, of one item. Any other parameter takes any value. */
export function signatureReader(schemas: Readonly<Record<string, TypeSchema>>): SignatureReader {
  const parameters = (list: string): ParameterModel[] =>
    (list.match(/[.\w?]+/g) ?? []).map((text) => {
      const name = text.replace(/[.?]/g, "");
      const schema = schemas[name] ?? anySchema();
      if (text.startsWith("...")) return { name, schema: arraySchema(schema), rest: true };
      return { name, schema, ...(text.endsWith("?") && { optional: true }) };
    });
  const methods = (lock: LockLevel, ...signatures: string[]): MethodModel[] =>
    signatures.map((signature) => {
      const [name = "", list] = signature.split("(");
      return { name, lock, signatures: [parameters(list ?? "")], ...(list === undefined && { getter: true }) };
    });
  return { parameters, methods };
}
