import type { DoctypeDeclaration, XmlAttribute, XmlDeclaration } from "../events.js";
import { isName, isQualifiedName, type XmlName } from "../names.js";
import { NOT_WHITE_SPACE } from "../white-space.js";
import { Characters, type Escape, NOT_IN_XML, referenceTo } from "./characters.js";
import { xmlDoctype } from "./doctype.js";
import { Namespaces } from "./namespaces.js";
import type { Settings, Subject } from "./options.js";
import type { Output } from "./output.js";
import { Place } from "./place.js";
import type { Stage } from "./stage.js";

const IN_TEXT = { "&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#xD;" };
const IN_ATTRIBUTE = { "&": "&amp;", "<": "&lt;", '"': "&quot;", "\t": "&#x9;", "\n": "&#xA;", "\r": "&#xD;" };
/** XML 1.1 takes these for line ends, or allows them only as references. */
const IN_VERSION_1_1 = Object.fromEntries(
  [0x2028, ...Array.from({ length: 33 }, (_, index) => 0x7f + index)]
    .map((code) => String.fromCharCode(code))
    .map((character) => [character, referenceTo(character)]),
);
const NAMES_KEPT = 4096;

/** Writes well-formed XML, or refuses. */
export class XmlMethod implements Stage {
  protected readonly place: Place = new Place();
  protected hasRoot = false;
  private readonly characters: Characters;
  private readonly namespaces: Namespaces;
  private readonly verbatim: Escape;
  private readonly checkedNames = new Set<string>();
  private inText: Escape;
  private inAttribute: Escape;
  private declared: XmlDeclaration | null;
  private hasBegun = false;
  private hasDoctype = false;
  /** The last start tag still lacks its `>`. */
  private isInTag = false;

  constructor(
    protected readonly output: Output,
    private readonly settings: Settings,
    protected readonly subject: Subject,
  ) {
    this.characters = new Characters(NOT_IN_XML, settings.charset, this.place);
    this.namespaces = new Namespaces(this.place, settings.canonical);
    this.verbatim = this.characters.escaper();
    this.inText = this.characters.escaper(IN_TEXT, referenceTo);
    this.inAttribute = this.characters.escaper(IN_ATTRIBUTE, referenceTo);
    this.declared = subject.declaration ?? null;
  }

  declaration(declaration: XmlDeclaration): void {
    this.declared = declaration;
  }

  doctype(doctype: DoctypeDeclaration): void {
    if (this.hasRoot || this.hasDoctype) this.place.refuse("the document type", "there is only one, before the root.");
    this.hasDoctype = true;
    if (!isName(doctype.name)) this.refuseName(doctype.name);
    this.writeLeaf(xmlDoctype(doctype, this.characters, this.place));
  }

  startElement(name: XmlName, attributes: readonly XmlAttribute[]): void {
    const { place, namespaces } = this;
    const opening = this.opening();
    const isSecondRoot = this.hasRoot && this.isOutsideRoot();
    place.enter(name.name);
    if (isSecondRoot) place.refuse("the element", "a document has only one root element. Put them both in another.");
    this.hasRoot = true;
    if (namespaces.fits(name, attributes)) this.writeTag(opening, name.name, attributes);
    else {
      const tag = namespaces.declare(name, attributes);
      place.rename(tag.name);
      this.writeTag(opening, tag.name, tag.attributes);
    }
  }

  endElement(): void {
    this.namespaces.leave();
    const name = this.place.leave();
    this.output.write(this.isInTag && this.settings.shortEmptyElements ? "/>" : `${this.opening()}</${name}>`);
    this.isInTag = false;
    if (this.isOutsideRoot()) this.endTopLevelNode();
  }

  text(data: string): void {
    if (!this.isOutsideRoot()) this.output.write(this.opening() + this.inText(data, "the text"));
    else if (NOT_WHITE_SPACE.test(data)) this.refuseOutsideRoot("the text");
  }

  cdata(data: string): void {
    if (this.isOutsideRoot()) this.refuseOutsideRoot("the CDATA section");
    this.output.write(this.opening());
    if (data === "") this.output.write("<![CDATA[]]>");
    const { charset } = this.settings;
    // Checks the characters, and finds those that need a reference, which only text can have.
    this.inText(data, "the CDATA section");
    let from = 0;
    for (const { 0: character, index } of data.matchAll(charset.isUnicode ? /\r/g : /[\r\x80-\u{10FFFF}]/gu)) {
      if (character !== "\r" && charset.holds(character)) continue;
      this.output.write(sectionOf(data.slice(from, index)) + referenceTo(character));
      from = index + character.length;
    }
    this.output.write(sectionOf(data.slice(from)));
  }

  comment(data: string): void {
    if (data.includes("--") || data.endsWith("-")) {
      this.place.refuse("the comment", "it cannot contain -- or end with -. Add a space after the hyphen.");
    }
    this.writeLeaf(`<!--${this.verbatim(data, "the comment")}-->`);
  }

  processingInstruction(target: string, data: string): void {
    const what = `the processing instruction ${target}`;
    if (!isName(target) || /:|^xml$/i.test(target)) {
      this.place.refuse(what, "its target must be a name without a colon, other than xml. Rename it.");
    }
    if (data.includes("?>")) this.place.refuse(what, "it contains ?>, which would end it. Remove that.");
    this.writeLeaf(`<?${this.verbatim(data === "" ? target : `${target} ${data}`, what)}?>`);
  }

  finish(): void {
    if (this.subject.isDocument && !this.hasRoot) this.place.refuse("the document", "it has no root element. Add one.");
    this.output.write(this.opening());
  }

  protected writeTag(opening: string, name: string, attributes: readonly XmlAttribute[]): void {
    let tag = `${opening}<${this.checked(name)}`;
    for (const { name, value } of attributes) {
      tag += ` ${this.checked(name.name)}="${this.inAttribute(value, "the attribute", name.name)}"`;
    }
    this.output.write(tag);
    this.isInTag = true;
  }

  protected writeLeaf(markup: string): void {
    this.output.write(this.opening() + markup);
    if (this.isOutsideRoot()) this.endTopLevelNode();
  }

  protected endTopLevelNode(): void {
    this.output.write("\n");
  }

  protected isOutsideRoot(): boolean {
    return this.place.depth === 0 && this.subject.isDocument;
  }

  /** What must come before the next node. */
  private opening(): string {
    if (!this.isInTag) return this.hasBegun ? "" : this.begin();
    this.isInTag = false;
    return ">";
  }

  private begin(): string {
    this.hasBegun = true;
    if (!this.settings.declaration) return "";
    const { version, standalone } = this.declared ?? { version: "1.0", standalone: null };
    if (version === "1.1") {
      this.inText = this.characters.escaper({ ...IN_TEXT, ...IN_VERSION_1_1 }, referenceTo);
      this.inAttribute = this.characters.escaper({ ...IN_ATTRIBUTE, ...IN_VERSION_1_1 }, referenceTo);
    }
    const rest = standalone === null ? "" : ` standalone="${standalone ? "yes" : "no"}"`;
    return `<?xml version="${version}" encoding="${this.settings.charset.name}"${rest}?>\n`;
  }

  private checked(name: string): string {
    if (this.checkedNames.has(name)) return name;
    if (!isQualifiedName(name)) this.refuseName(name);
    if (this.checkedNames.size === NAMES_KEPT) this.checkedNames.clear();
    this.checkedNames.add(this.verbatim(name, "the name", name));
    return name;
  }

  private refuseName(name: string): never {
    return this.place.refuse(`the name ${JSON.stringify(name)}`, "XML does not allow it. Rename it.");
  }

  private refuseOutsideRoot(what: string): never {
    return this.place.refuse(what, "a document has no text outside its root element. Move it inside.");
  }
}

function sectionOf(data: string): string {
  return data === "" ? "" : `<![CDATA[${data.replaceAll("]]>", "]]]]><![CDATA[>")}]]>`;
}
