import type { DoctypeDeclaration, XmlAttribute } from "../events.js";
import type { XmlName } from "../names.js";
import { NOT_WHITE_SPACE } from "../white-space.js";
import { Relay } from "./stage.js";

/** In characters. An element that has had no text this far from its start is taken to have none. */
export const LOOK_AHEAD = 262_144;
/** What an event counts for besides its text. */
const EVENT_SIZE = 16;

interface Waiting {
  readonly send: (hasText: boolean) => void;
  readonly size: number;
  /** Only a start tag can be `undefined`, which holds up all that follows. */
  hasText: boolean | undefined;
  following: Waiting | undefined;
}

/** Holds events back until it can tell `startElement` whether the element has text, where the source does not. */
export class LookAhead extends Relay {
  private readonly open: (Waiting | undefined)[] = [];
  private first: Waiting | undefined = undefined;
  private last: Waiting | undefined = undefined;
  private size = 0;

  override startElement(name: XmlName, attributes: readonly XmlAttribute[], hasText?: boolean): void {
    if (hasText !== undefined && this.first === undefined) {
      this.open.push(undefined);
      this.next.startElement(name, attributes, hasText);
      return;
    }
    // The source may use its array again.
    const kept = [...attributes];
    const size = kept.reduce((sum, { value }) => sum + value.length + EVENT_SIZE, 0);
    this.open.push(this.queue((found) => this.next.startElement(name, kept, found), size, hasText));
  }

  override endElement(): void {
    const start = this.open.pop();
    if (start !== undefined) start.hasText ??= false;
    if (this.first === undefined) this.next.endElement();
    else this.queue(() => this.next.endElement(), 0, false);
  }

  override text(data: string): void {
    if (this.first === undefined) this.next.text(data);
    else {
      if (NOT_WHITE_SPACE.test(data)) this.noteText();
      this.queue(() => this.next.text(data), data.length, false);
    }
  }

  override cdata(data: string): void {
    this.noteText();
    this.queue(() => this.next.cdata(data), data.length, false);
  }

  override comment(data: string): void {
    this.queue(() => this.next.comment(data), data.length, false);
  }

  override processingInstruction(target: string, data: string): void {
    this.queue(() => this.next.processingInstruction(target, data), data.length, false);
  }

  override doctype(doctype: DoctypeDeclaration): void {
    this.queue(() => this.next.doctype(doctype), 0, false);
  }

  private noteText(): void {
    const start = this.open.at(-1);
    if (start !== undefined) start.hasText ??= true;
  }

  private queue(send: Waiting["send"], size: number, hasText: boolean | undefined): Waiting {
    const event: Waiting = { send, size: size + EVENT_SIZE, hasText, following: undefined };
    if (this.first === undefined) this.first = event;
    else (this.last as Waiting).following = event;
    this.last = event;
    this.size += event.size;
    while (this.first !== undefined && (this.first.hasText !== undefined || this.size > LOOK_AHEAD)) {
      const oldest: Waiting = this.first;
      this.first = oldest.following;
      // An open element would otherwise keep every later event alive.
      oldest.following = undefined;
      this.size -= oldest.size;
      oldest.send(oldest.hasText ?? false);
    }
    return event;
  }
}
