/** The one way in which `opp` and the class loader turn a project's files into text. */
import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { ts } from "ts-morph";
import { decodeText, evidentEncoding, UndecodableText } from "../../text/decode.js";
import { positionsIn } from "../../text/position.js";
import type { Diagnostics } from "../diagnostics.js";

/** Follows the file's mark, and never guesses a code page. Bytes that are not UTF-8 are harmless only in comments. */
export function decodeSource(bytes: Buffer, path: string): string {
  if (isUtf8(bytes) && !bytes.subarray(0, 4).includes(0)) return bytes.toString().replace(/^\ufeff/, "");
  if ((evidentEncoding(bytes) ?? "UTF-8") !== "UTF-8") return decodeText(bytes);
  const text = bytes.toString().replace(/^\ufeff/, "");
  const comments = commentsIn(ts.createSourceFile(path, text, ts.ScriptTarget.Latest));
  // The name after this tag is stored.
  for (const { index, 0: found } of text.matchAll(/(?:@renamedFrom\b.*?)?\ufffd/g)) {
    if (found.length === 1 && comments.some(({ pos, end }) => pos <= index && index < end)) continue;
    throw new UndecodableText(
      "The bytes here are not valid UTF-8: the file has another encoding, such as Windows-1252. Save it as UTF-8.",
      positionsIn(text)(index + found.length - 1),
    );
  }
  return text;
}

/** For JavaScript and JSON, which Node reads by itself, and always as UTF-8. */
export function decodeAsNode(bytes: Buffer, path: string): string {
  const encoding = evidentEncoding(bytes) ?? "UTF-8";
  if (encoding === "UTF-8") return decodeSource(bytes, path);
  const message = `The file's encoding is ${encoding}, which Node cannot load. Save it as UTF-8.`;
  throw new UndecodableText(message, { line: 1, column: 1 });
}

/** The compiler swallows what a read throws, so a file that cannot be decoded is reported instead. */
export function decodingSystem(system: ts.System, diagnostics: Diagnostics): ts.System {
  function readFile(path: string): string | undefined {
    // Packages are not the user's to save again, and of a manifest only names and paths count.
    if (/\/node_modules\/|\/package\.json$/.test(path)) return system.readFile(path);
    if (!system.fileExists(path)) return undefined;
    try {
      return decodeSource(readFileSync(path), path);
    } catch (error) {
      if (!(error instanceof UndecodableText)) return undefined;
      const text = system.readFile(path) ?? "";
      const lineText = text.split(/\r\n?|\n/)[error.position.line - 1] ?? "";
      const [cause = "", fix = ""] = error.message.split(/ (?=Save )/);
      diagnostics.report("syntax", { file: path, ...error.position, length: 1, lineText }, cause, fix);
      return "";
    }
  }
  return { ...system, readFile };
}

function commentsIn(file: ts.SourceFile): ts.CommentRange[] {
  const edges = new Set<number>();
  const visit = (node: ts.Node): void => {
    edges.add(node.pos).add(node.end);
    ts.forEachChild(node, visit, (list) => {
      edges.add(list.pos).add(list.end);
      list.forEach(visit);
    });
  };
  visit(file);
  return [...edges].flatMap((edge) => [
    ...(ts.getTrailingCommentRanges(file.text, edge) ?? []),
    ...(ts.getLeadingCommentRanges(file.text, edge) ?? []),
  ]);
}
