import { PassThrough } from "node:stream";
import { pipeline } from "node:stream/promises";
import { inspect } from "node:util";
import { badArgument, messageOf, OzoneError } from "../../errors.js";
import type { XmlAttribute } from "../events.js";
import { nameOf, type XmlName } from "../names.js";
import { createXmlParser } from "../parse/index.js";
import { createSerializer, type SerializeOptions, type Serializer } from "./index.js";
import { declaredPrefix } from "./namespaces.js";

/** An attribute whose value is `null` or `undefined` is left out. `xmlns` and `xmlns:p` declare namespaces. */
export type XmlWriterAttributes = Readonly<Record<string, string | number | bigint | boolean | null | undefined>>;

/** The options of a serializer, and those for the stream. */
export interface XmlWriterOptions extends SerializeOptions {
  /** Allows any number of elements, and text, at the top level. There is then no declaration by default. */
  fragment?: boolean | undefined;
  /** Whether `end` ends the stream, as it does by default. */
  end?: boolean | undefined;
}

interface OpenElement {
  readonly name: string;
  readonly defaultNamespace: string | null;
}

/**
 * Writes a document of any size to a stream, event by event. Await `ready` now and then, and `end` at the end.
 *
 * An event that is unbalanced or would not be well-formed throws `OZONE_BAD_XML`. After any error the writer only
 * throws it again, and the stream is destroyed, so that half a document is not taken for a whole one.
 */
export class XmlWriter {
  private readonly serializer: Serializer;
  private readonly bytes = new PassThrough();
  private readonly piped: Promise<void>;
  private readonly open: OpenElement[] = [];
  private drained: Promise<void> | undefined = undefined;
  private failure: unknown = undefined;
  private hasEnded = false;

  constructor(destination: NodeJS.WritableStream, options: XmlWriterOptions = {}) {
    if (typeof destination?.write !== "function") {
      throw badArgument("An XmlWriter needs a writable stream, such as fs.createWriteStream gives.");
    }
    const { fragment = false, end = true, ...rest } = recordOf(options, "options");
    if (typeof fragment !== "boolean" || typeof end !== "boolean") {
      throw badArgument("The options fragment and end must be true or false.");
    }
    this.serializer = createSerializer(rest, { isDocument: !fragment, isHtml: false });
    this.piped = pipeline(this.bytes, destination, { end }).catch((error: unknown) => this.fail(error));
  }

  doctype(name: string, parts: { publicId?: string; systemId?: string; internalSubset?: string } = {}): this {
    return this.send(() => {
      const { publicId = "", systemId = "", internalSubset } = recordOf(parts, "parts of a document type");
      this.serializer.doctype({
        name: stringOf(name, "name"),
        publicId: stringOf(publicId, "publicId"),
        systemId: stringOf(systemId, "systemId"),
        internalSubset: internalSubset === undefined ? null : stringOf(internalSubset, "internalSubset"),
        entities: [],
        notations: [],
      });
      if (internalSubset !== undefined) checkSubset(internalSubset, systemId !== "");
    });
  }

  /** @param namespace Declared where needed; `null` is none. Without it, the name means what it would in a file. */
  startElement(name: string, attributes: XmlWriterAttributes = {}, namespace?: string | null): this {
    return this.send(() => {
      const list = listOf(attributes);
      const outer = list.find((each) => declaredPrefix(each.name) === "")?.value ?? this.open.at(-1)?.defaultNamespace;
      const isPrefixed = stringOf(name, "name").includes(":");
      const own = namespace === undefined ? (isPrefixed ? "" : (outer ?? "")) : stringOf(namespace ?? "", "namespace");
      this.serializer.startElement(elementName(name, own || null), list);
      this.open.push({ name, defaultNamespace: (isPrefixed ? outer : own) || null });
    });
  }

  /** @param name If given, it must be that of the innermost open element. */
  endElement(name?: string): this {
    return this.send(() => {
      const innermost = this.open.pop()?.name;
      if (innermost === undefined) throw unbalanced("endElement was called, but no element is open.");
      if (name !== undefined && name !== innermost) throw unbalanced(`Cannot end ${name} while ${innermost} is open.`);
      this.serializer.endElement();
    });
  }

  /** A whole element that has at most text in it. */
  element(name: string, attributes: XmlWriterAttributes = {}, text: string | number | bigint | boolean = ""): this {
    return this.startElement(name, attributes).text(text).endElement();
  }

  text(data: string | number | bigint | boolean): this {
    return this.send(() => this.serializer.text(textOf(data, "text")));
  }

  cdata(data: string): this {
    return this.send(() => this.serializer.cdata(stringOf(data, "data")));
  }

  comment(data: string): this {
    return this.send(() => this.serializer.comment(stringOf(data, "comment")));
  }

  processingInstruction(target: string, data = ""): this {
    return this.send(() => this.serializer.processingInstruction(stringOf(target, "target"), stringOf(data, "data")));
  }

  /** Passes on what has been written without waiting for a full chunk, apart from what `indent` still looks at. */
  flush(): this {
    return this.send(() => this.bytes.write(this.serializer.take()));
  }

  /** Resolves when the stream can take more, mostly at once. Rejects if the stream has failed. */
  async ready(): Promise<void> {
    if (this.bytes.writableNeedDrain) {
      this.drained ??= new Promise((resolve) => {
        const wake = (): void => {
          this.bytes.off("drain", wake).off("close", wake);
          this.drained = undefined;
          resolve();
        };
        this.bytes.on("drain", wake).on("close", wake);
      });
      await this.drained;
    }
    if (this.bytes.destroyed) await this.piped;
    if (this.failure !== undefined) throw this.failure;
  }

  /** Resolves when the stream has it all. Every element must have been ended. */
  async end(): Promise<void> {
    this.send(() => {
      const names = this.open.map(({ name }) => name);
      if (names.length > 0) throw unbalanced(`Cannot end the document while /${names.join("/")} is open.`);
      this.bytes.end(this.serializer.end());
    });
    this.hasEnded = true;
    await this.piped;
    if (this.failure !== undefined) throw this.failure;
  }

  private send(event: () => void): this {
    if (this.failure !== undefined) throw this.failure;
    if (this.hasEnded) throw new OzoneError("OZONE_CLOSED", "The XmlWriter has ended. Make another.");
    try {
      event();
    } catch (error) {
      this.fail(error);
      throw error;
    }
    if (this.serializer.hasChunk) this.bytes.write(this.serializer.take());
    return this;
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    this.bytes.destroy(error as Error);
  }
}

/** The serializer trusts an internal subset, since all others come from the parser. */
function checkSubset(subset: string, hasExternalSubset: boolean): void {
  const parser = createXmlParser(createSerializer({ method: "text" }, { isDocument: true, isHtml: false }));
  try {
    parser.write(`<!DOCTYPE _ ${hasExternalSubset ? 'SYSTEM "_" ' : ""}[${subset}]><_/>`);
    parser.end();
  } catch (cause) {
    throw new OzoneError("OZONE_BAD_XML", `Cannot write the internal subset: ${messageOf(cause)}`, { cause });
  }
}

/** The serializer looks up the prefix of a name that has no namespace. */
function elementName(name: string, namespace: string | null): XmlName {
  const colon = namespace === null ? -1 : name.indexOf(":");
  return colon < 1 ? nameOf(null, name, namespace) : nameOf(name.slice(0, colon), name.slice(colon + 1), namespace);
}

function listOf(attributes: XmlWriterAttributes): XmlAttribute[] {
  const list: XmlAttribute[] = [];
  for (const name of Object.keys(recordOf(attributes, "attributes"))) {
    const value = attributes[name];
    if (value != null) list.push({ name: nameOf(null, name, null), value: textOf(value, `attribute ${name}`) });
  }
  return list;
}

function recordOf<T>(value: T, what: string): T {
  if (typeof value === "object" && value !== null && !(Symbol.iterator in value)) return value;
  throw badArgument(`The ${what} must be a plain object, and not ${inspect(value)}.`);
}

function textOf(value: unknown, what: string): string {
  const type = typeof value;
  return type === "number" || type === "bigint" || type === "boolean" ? String(value) : stringOf(value, what);
}

function stringOf(value: unknown, what: string): string {
  if (typeof value === "string") return value;
  throw badArgument(`The ${what} must be a string, and not ${inspect(value)}.`);
}

function unbalanced(problem: string): OzoneError {
  return new OzoneError("OZONE_BAD_XML", `${problem} Give each startElement one endElement.`);
}
