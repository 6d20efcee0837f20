import { ByteWriter } from "./byte-writer.js";
import { parseTemplate, type Template, writeTemplate } from "./template.js";

/** An estimate for 64-bit V8, of a place in a template and what is in it. */
const MEMBER_BYTES = 32;
const OWN_BYTES = 88;

/**
 * A value that never changes, and shares no structure with what is around it: as bytes, as a template, or both.
 *
 * The bytes are held as a Latin-1 string. A small Buffer would pin the whole slab that it was cut from, which
 * makes a cache's size unknowable; a string also compares with `===`.
 */
export class Packed {
  /** The number of the last run that copied the template, and where the copy is in that run's list of containers. */
  copiedBy = 0;
  madeAt = 0;
  /** A deeply frozen copy, for those who may share one. A lone date has its time here, and others with dates `null`. */
  frozen: object | number | null | undefined = undefined;

  constructor(
    private readonly text: string | undefined,
    /** `undefined` until it is parsed, and `null` if it cannot have one. */
    public template: Template | null | undefined = undefined,
    /** That of its bytes. For one that was made from a template it is an estimate, and at least a third of them. */
    readonly length: number = text?.length ?? 0,
  ) {}

  get data(): string {
    return this.text ?? this.encoded().toLatin1();
  }

  /** Roughly the memory that it takes. */
  get size(): number {
    const parsed = this.template ? MEMBER_BYTES * this.template.length + this.length : 0;
    return OWN_BYTES + (this.text?.length ?? 0) + (this.frozen instanceof Object ? 2 * parsed : parsed);
  }

  parse(): Template | null {
    if (this.template === undefined) this.template = parseTemplate(this.data);
    return this.template;
  }

  toBuffer(): Buffer {
    return this.text === undefined ? this.encoded().toBuffer() : Buffer.from(this.text, "latin1");
  }

  /** Its bytes, until anything else is encoded. */
  toView(): Buffer {
    return this.text === undefined ? this.encoded().toView() : this.toBuffer();
  }

  private encoded(): ByteWriter {
    const writer = new ByteWriter("A value");
    writeTemplate(writer, this.template as Template);
    return writer;
  }
}

/** An encoded value on its way to or from a call. Within a process, a template need never become bytes. */
export type Payload = Buffer | Packed;

export function bytesOf(payload: Payload): Buffer {
  return payload instanceof Packed ? payload.toBuffer() : payload;
}
