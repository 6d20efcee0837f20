/**
 * An outline is what some declarations say of stored fields, without methods, comments or layout. It only decides
 * whether the compiler is asked, so where it is unsure it keeps too much.
 */
import { createHash } from "node:crypto";
import { endsOperand, type Token, tokensOf } from "./tokens.js";

const DECLARES = new Set(["class", "enum", "interface", "type", "const", "let", "var", ","]);
const NAMESPACES = new Set(["namespace", "module", "global"]);
const INFIXES = new Set(["extends", "implements", "as", "satisfies", "in", "instanceof"]);

/** A hash of the outline of the declarations with these names. */
export function outlineOf(source: string, names: readonly string[]): string {
  return digestOf(textOf(declarationsIn(tokensOf(source), names)));
}

export function digestOf(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}

function declarationsIn(tokens: readonly Token[], names: readonly string[]): Token[] {
  return partsOf(tokens).flatMap((statement) => {
    const head = statement.slice(0, -1);
    const block = blockOf(statement);
    const isNamed = head.some(
      ({ text }, index) => DECLARES.has(text) && names.includes(statement[index + 1]?.text ?? ""),
    );
    if (!isNamed) return block && head.some(({ text }) => NAMESPACES.has(text)) ? declarationsIn(block, names) : [];
    const isClass = block && head.some(({ text }) => text === "class");
    return isClass ? [...head, ...partsOf(block).flatMap(outlineOfMember)] : statement;
  });
}

function outlineOfMember(member: readonly Token[]): readonly Token[] {
  const nameEnd = member.findIndex(({ text }, index) => /^[(<=:]$/.test(text) && member[index - 2]?.text !== "@");
  const head = nameEnd < 0 ? member : member.slice(0, nameEnd);
  if (head.slice(0, -1).some(({ text }) => text === "static")) return [];
  if (!/[(<]/.test(member[nameEnd]?.text ?? "")) return member;
  if (head.at(-1)?.text === "constructor") return member.slice(nameEnd, nameEnd + 1);
  return head.some(({ kind }) => kind === "tag") ? head : [];
}

/** Statements, or the members of a class, with or without semicolons. */
function partsOf(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [[]];
  for (const [index, token] of tokens.entries()) {
    if (token.text === ";" || startsPart(tokens, index)) parts.push([]);
    if (token.text !== ";") parts.at(-1)?.push(token);
  }
  return parts;
}

function startsPart(tokens: readonly Token[], index: number): boolean {
  const [previous, token] = [tokens[index - 1], tokens[index]];
  if (!previous || !token) return false;
  const isFollowedByName = INFIXES.has(previous.text) && tokens[index - 2]?.text !== ".";
  const mayEnd = previous.text === ">" || (endsOperand(tokens, index - 1) && !isFollowedByName);
  if (!mayEnd || !(token.startsLine || previous.text === "{")) return false;
  if (token.kind === "group") return token.text === "[" && (token.startsLine || tokens[index + 1]?.text === "(");
  if (token.kind === "sign") return token.text === "@" || (token.text === "*" && !endsInValue(tokens, index));
  return !INFIXES.has(token.text) || /^[(=:?]$/.test(tokens[index + 1]?.text ?? "");
}

/** Whether a `*` at that index would multiply, and not begin a generator. */
function endsInValue(tokens: readonly Token[], index: number): boolean {
  return tokens[index - 1]?.text !== "{" && !tokens.slice(index + 3, index + 4).some(({ text }) => /^[{:]$/.test(text));
}

function blockOf(part: readonly Token[]): readonly Token[] | undefined {
  const last = part.at(-1);
  return last?.text === "{" ? last.inner : undefined;
}

/** Leaves out what formatters add and remove. */
function textOf(tokens: readonly Token[]): string {
  return tokens
    .filter(({ kind, text }, index) => {
      const isLeading = (text === "|" || text === "&") && /^[=:<,]?$/.test(tokens[index - 1]?.text ?? "");
      return kind !== "sign" || !(text === ";" || text === "," || isLeading);
    })
    .map(({ text, inner }) => (inner ? `${text} ${textOf(inner)} )` : text))
    .join(" ");
}
