import type { XmlName } from "../names.js";
import { Characters, type Escape, SURROGATES } from "./characters.js";
import type { Settings } from "./options.js";
import type { Output } from "./output.js";
import { Place } from "./place.js";
import type { Stage } from "./stage.js";

/** Writes the text, and no markup. */
export class TextMethod implements Stage {
  private readonly place = new Place();
  private readonly verbatim: Escape;

  constructor(
    private readonly output: Output,
    settings: Settings,
  ) {
    this.verbatim = new Characters(SURROGATES, settings.charset, this.place).escaper();
  }

  startElement(name: XmlName): void {
    this.place.enter(name.name);
  }

  endElement(): void {
    this.place.leave();
  }

  text(data: string): void {
    this.output.write(this.verbatim(data, "the text"));
  }

  cdata(data: string): void {
    this.text(data);
  }

  declaration(): void {}
  doctype(): void {}
  comment(): void {}
  processingInstruction(): void {}
  finish(): void {}
}
