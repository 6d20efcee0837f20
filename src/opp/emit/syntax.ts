/** Small pieces of TypeScript syntax. */

const LINE_WIDTH = 120;

/** Text that `literal` writes as it is. */
export class Code {
  constructor(readonly text: string) {}
}

export function isAsciiIdentifier(name: string): boolean {
  return /^[A-Za-z_$][\w$]*$/.test(name);
}

export function memberName(name: string): string {
  return isAsciiIdentifier(name) ? name : JSON.stringify(name);
}

export function angled(items: readonly string[]): string {
  return items.length > 0 ? `<${items.join(", ")}>` : "";
}

export function literalType(value: string | number | boolean): string {
  return typeof value === "number" && !Number.isFinite(value) ? "number" : JSON.stringify(value);
}

/** Adds parentheses if the type has an operator outside all brackets. */
export function grouped(text: string): string {
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|`(?:[^`\\]|\\.)*`|[ <>()[\]{}]/g)) {
    if (token === " " && depth === 0) return `(${text})`;
    if ("<([{".includes(token)) depth++;
    else if (">)]}".includes(token)) depth--;
  }
  return text;
}

/** JSON-like data as an expression, on one line where it fits. `used` is the width of what stands before it. */
export function literal(value: unknown, indent = "", used = 0): string {
  const flat = flatLiteral(value);
  if (!isNested(value) || used + flat.length < LINE_WIDTH) return flat;
  const inner = `${indent}  `;
  const lines = entriesOf(value).map(
    ([key, item]) => `${inner}${key}${literal(item, inner, inner.length + key.length)},\n`,
  );
  return Array.isArray(value) ? `[\n${lines.join("")}${indent}]` : `{\n${lines.join("")}${indent}}`;
}

function flatLiteral(value: unknown): string {
  if (!isNested(value)) return value instanceof Code ? value.text : JSON.stringify(value);
  const items = entriesOf(value).map(([key, item]) => key + flatLiteral(item));
  if (Array.isArray(value)) return `[${items.join(", ")}]`;
  return items.length > 0 ? `{ ${items.join(", ")} }` : "{}";
}

function isNested(value: unknown): value is object {
  return typeof value === "object" && value !== null && !(value instanceof Code);
}

function entriesOf(value: object): [prefix: string, item: unknown][] {
  if (Array.isArray(value)) return value.map((item) => ["", item]);
  return Object.entries(value).map(([key, item]) => [prefixOf(key, item), item]);
}

function prefixOf(key: string, item: unknown): string {
  if (item instanceof Code && item.text === key) return "";
  // Written plainly, even in quotes, `__proto__` would set the prototype.
  return `${key === "__proto__" ? '["__proto__"]' : memberName(key)}: `;
}
