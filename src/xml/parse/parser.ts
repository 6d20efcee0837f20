import { badArgument, OzoneError } from "../../errors.js";
import { library } from "../../libraries.js";
import { UndecodableText } from "../../text/decode.js";
import type { Position } from "../../text/position.js";
import { Fault } from "./fault.js";

/** Takes one document, as strings or as bytes, cut anywhere. A chunk may be reused once `write` returns. */
export interface Parser {
  write(chunk: Uint8Array | string): void;
  end(): void;
}

export interface ParserOptions {
  /** What messages call the document, such as its file name. */
  readonly source?: string;
  /** The encoding of the bytes. It wins over what the document declares, and a byte-order mark wins over it. */
  readonly encoding?: string;
}

/** What both parsers share: checking their arguments, and giving each fault its place. */
export abstract class CheckedParser implements Parser {
  private takesStrings: boolean | undefined = undefined;
  /** What every further call throws. */
  private refusal: unknown = undefined;

  constructor(protected readonly options: ParserOptions) {
    const { encoding } = options;
    if (encoding === undefined) return;
    if (library("iconv-lite").encodingExists(encoding) && !/^(base64|hex)$/i.test(encoding)) return;
    throw badArgument(
      `The encoding "${encoding}" is not supported. Name one such as UTF-8, windows-1252 or Shift_JIS.`,
    );
  }

  write(chunk: Uint8Array | string): void {
    this.attempt(() => {
      const isString = typeof chunk === "string";
      if (!isString && !ArrayBuffer.isView(chunk))
        throw badArgument("A document is given as strings or as Uint8Arrays.");
      if (chunk.length === 0) return;
      this.takesStrings ??= isString;
      if (this.takesStrings !== isString) throw badArgument("Give a document as strings or as bytes, not as both.");
      if (isString) this.writeString(chunk);
      else this.writeBytes(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength));
    });
  }

  end(): void {
    this.attempt(() => this.finish());
    this.refusal = badArgument("The document has ended. Use a new parser for another.");
  }

  protected abstract writeString(text: string): void;
  protected abstract writeBytes(bytes: Buffer): void;
  protected abstract finish(): void;
  /** Where reading has got to. */
  protected abstract position(): Position;

  private attempt(step: () => void): void {
    if (this.refusal !== undefined) throw this.refusal;
    try {
      step();
    } catch (error) {
      this.refusal = error instanceof Fault || error instanceof UndecodableText ? this.placed(error) : error;
      throw this.refusal;
    }
  }

  private placed(fault: Fault | UndecodableText): OzoneError {
    const { line, column } = fault.position ?? this.position();
    const message = `${this.options.source ?? "document"}:${line}:${column}: ${fault.message}`;
    const code = fault instanceof Fault ? fault.code : "OZONE_BAD_XML";
    return Object.assign(new OzoneError(code, message), { line, column });
  }
}
