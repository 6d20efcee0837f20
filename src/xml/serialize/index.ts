/** Writes events or nodes as XML, HTML or text. Nothing that this file loads knows the DOM. */
import { constants } from "node:buffer";
import { OzoneError } from "../../errors.js";
import type { XmlAttribute, XmlHandler } from "../events.js";
import type { NodeTable } from "../table/node-table.js";
import { Kind } from "../table/page.js";
import { Walker } from "../table/walker.js";
import { declaredPrefix } from "./namespaces.js";
import { type SerializeOptions, type Settings, type Subject, settingsOf } from "./options.js";
import { Output } from "./output.js";
import { TextJoiner } from "./stage.js";
import { stagesFor } from "./stages.js";

export type { SerializeOptions, Subject } from "./options.js";

/** Takes balanced events. Once it has thrown, it cannot go on. */
export interface Serializer extends XmlHandler {
  /** Whether there is enough to be worth taking. */
  readonly hasChunk: boolean;
  /** The bytes since the last time. */
  take(): Buffer;
  /** The rest of the bytes. */
  end(): Buffer;
}

export function createSerializer(options: SerializeOptions | undefined, subject: Subject): Serializer {
  return new ByteSerializer(settingsOf(options, subject), subject);
}

/** An `encoding` decides the declaration and the character references of the string, which has no byte order mark. */
export function serializeToString(
  table: NodeTable,
  row: number,
  options: SerializeOptions | undefined,
  subject: Subject,
): string {
  const settings = settingsOf(options, subject);
  let text = "";
  const output = new Output(settings.lineEnding, (chunk) => {
    if (text.length + chunk.length > constants.MAX_STRING_LENGTH) {
      throw new OzoneError("OZONE_LIMIT", "The XML is too long for a string. Export it as a stream.");
    }
    text += chunk;
  });
  const indents = settings.indent !== "";
  const inContext = indents || settings.canonical ? { inherited: inheritedBy(table, row), ...subject } : subject;
  const stage = new TextJoiner(stagesFor(output, settings, inContext));
  new Walker(table, row, indents).walk(stage);
  stage.finish();
  output.flush();
  return text;
}

/** What `Subject.inherited` should be for a node. */
export function inheritedBy(table: NodeTable, row: number): XmlAttribute[] {
  const nearest = new Map<string, XmlAttribute>();
  for (const ancestor of table.kindOf(row) === Kind.element ? table.lineageOf(row).slice(1) : []) {
    for (const attribute of table.attributesOf(ancestor)) {
      const name = table.nameOf(attribute);
      const isInherited = name.name.startsWith("xml:") || declaredPrefix(name) !== undefined;
      if (isInherited && !nearest.has(name.name)) nearest.set(name.name, { name, value: table.dataOf(attribute) });
    }
  }
  return [...nearest.values()];
}

class ByteSerializer extends TextJoiner implements Serializer {
  private readonly output: Output;
  private readonly chunks: Buffer[];

  constructor(settings: Settings, subject: Subject) {
    const { charset, lineEnding } = settings;
    const chunks: Buffer[] = [];
    const output = new Output(lineEnding, (chunk) => chunks.push(charset.encode(chunk)));
    if (charset.hasByteOrderMark) output.write("\uFEFF");
    super(stagesFor(output, settings, subject));
    this.output = output;
    this.chunks = chunks;
  }

  get hasChunk(): boolean {
    return this.chunks.length > 0;
  }

  take(): Buffer {
    this.output.flush();
    const chunks = this.chunks.splice(0);
    return chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
  }

  end(): Buffer {
    this.finish();
    return this.take();
  }
}
