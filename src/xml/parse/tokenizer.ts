/** saxes, made to hand over tags and references as they are written, to bound its memory, and to be stricter. */

import { library } from "../../libraries.js";
import type { Position } from "../../text/position.js";
import {
  CR,
  endOfAsciiName,
  endOfPlainText,
  GREATER,
  isEndTagAt,
  isPlainText,
  LESS,
  LF,
  QUESTION,
  SEMICOLON,
  SLASH,
  SPACE,
  TAB,
} from "./characters.js";
import { Fault } from "./fault.js";
import { checkNameLength, MAX_ATTRIBUTES, MAX_NODE_LENGTH, nodeTooLong, tooManyAttributes } from "./limits.js";
import { builtInText, strayAmpersand } from "./references.js";
import { END_OF_CHUNK, type SaxesInternals, State } from "./saxes-internals.js";
import { constructOf, isInDeclaration, syntaxFault, TEXT_OUTSIDE_ROOT } from "./syntax-faults.js";
import { flattened, TextBuffer } from "./text-buffer.js";
import type { TokenSink, WrittenAttribute } from "./tokens.js";

export interface Tokenizer extends Pick<SaxesInternals, "line" | "column" | "position" | "close"> {
  /** Limits are checked after each piece, so pieces should be small. */
  read(piece: string): void;
}

/** Past this length a regular expression is quicker than a loop. */
const SHORT_TEXT = 12;

let TokenizerClass: ReturnType<typeof defineTokenizer> | undefined;

/** @param ofEntities It reads the replacement texts of entities, one for each `close`, and not a document. */
export function createTokenizer(sink: TokenSink, ofEntities: boolean): Tokenizer {
  TokenizerClass ??= defineTokenizer();
  return new TokenizerClass(sink, ofEntities);
}

function defineTokenizer(): new (sink: TokenSink, ofEntities: boolean) => Tokenizer {
  return class extends (library("saxes").SaxesParser as unknown as typeof SaxesInternals) {
    private readonly openTags: string[] = [];
    /** What earlier pieces had of `text`. */
    private readonly earlier = new TextBuffer();
    private tagName = "";
    private attributes: WrittenAttribute[] = [];
    private attributesLength = 0;
    private doctypeStart: Position | undefined = undefined;
    private instructionMustEnd = false;

    constructor(
      private readonly sink: TokenSink,
      private readonly ofEntities: boolean,
    ) {
      super({ fragment: ofEntities, defaultXMLVersion: "1.0", forceXMLVersion: true });
      // Set by name: `on` would turn this object into a dictionary, which is three times slower.
      this.textHandler = (text) => sink.text(text);
      this.cdataHandler = (text) => sink.cdata(this.earlier.take(text));
      this.commentHandler = (text) => sink.comment(this.earlier.take(text));
      this.doctypeHandler = (text) => sink.doctype(this.earlier.take(text), this.doctypeStart as Position);
      this.piHandler = ({ target, body }) => sink.instruction(target, this.earlier.take(body));
      this.xmldeclHandler = ({ version, standalone }) =>
        sink.declaration({ version: version as string, standalone: standalone ? standalone === "yes" : null });
      if (ofEntities) this.getCode = this.getCodeOfEntity;
      else this.state = State.leadingSpace;
    }

    read(piece: string): void {
      this.write(piece);
      for (const name of [this.name, this.entity, this.piTarget]) checkNameLength(name);
      const { state } = this;
      if ((state === State.reference ? this.entityReturnState : state) === State.text) this.flushText();
      else if (isInDeclaration(state)) checkNameLength(this.text);
      else if (this.text.length > 1) {
        // One character stays, or saxes would skip the spaces that come next in a processing instruction.
        this.earlier.add(flattened(this.text).slice(0, -1));
        this.text = this.text.slice(-1);
      }
    }

    protected override end(): void {
      const ending = (what: string): Fault =>
        new Fault(`The text ends inside ${what}. Close it${this.ofEntities ? "" : ", or check for a cut-off file"}.`);
      if (this.state !== State.text && this.state !== State.leadingSpace) throw ending(constructOf(this.state));
      if (this.openTags.length > 0) throw ending(`the element <${this.openTags.at(-1)}>`);
      if (!this.sawRoot) throw new Fault("The document has no root element. Check that it is not empty or cut off.");
      this.flushText();
      this.forbiddenState = 0;
    }

    protected override fail(message: string): never {
      throw syntaxFault(message, this.state, this.chunk.codePointAt(this.prevI) ?? SPACE);
    }

    protected override sText(): void {
      if (this.openTags.length > 0 || this.ofEntities) {
        if (this.forbiddenState !== 0 || !this.readPlainText()) this.handleTextInRoot();
        return;
      }
      const code = this.skipSpaces();
      if (code === LESS) this.state = State.markup;
      else if (code !== END_OF_CHUNK) throw new Fault(TEXT_OUTSIDE_ROOT);
    }

    /** saxes would look for the semicolon to the end of the document, and report a stray `&` there. */
    protected override sEntity(): void {
      if (this.entity === "" && this.chunk[this.i] === "#") this.entity = String.fromCharCode(this.getCode());
      const attributeName = this.name;
      this.name = this.entity;
      const code = this.captureNameChars();
      const reference = this.name;
      this.name = attributeName;
      this.entity = code === END_OF_CHUNK ? reference : "";
      if (code === END_OF_CHUNK) return;
      if (code !== SEMICOLON) throw strayAmpersand();
      checkNameLength(reference);
      this.state = this.entityReturnState;
      const text = builtInText(reference);
      if (text !== undefined) this.text += text;
      else if (this.state === State.text) {
        this.flushText();
        this.sink.entityInContent(reference);
      } else {
        this.earlier.add(this.text);
        this.earlier.add(this.sink.entityInAttribute(reference));
        this.text = "";
      }
    }

    protected override captureNameChars(): number {
      const { chunk, i: start } = this;
      const end = endOfAsciiName(chunk, start);
      this.name += chunk.slice(start, end);
      this.column += end - start;
      this.i = end;
      return end < chunk.length && chunk.charCodeAt(end) < 0x80 ? this.getCodeNorm() : super.captureNameChars();
    }

    protected override sOpenTag(): void {
      const code = this.captureNameChars();
      if (code === END_OF_CHUNK) return;
      if (this.sawRoot && this.openTags.length === 0 && !this.ofEntities) {
        throw new Fault("A document has only one root element. Wrap the elements in one.");
      }
      this.sawRoot = true;
      this.tagName = this.name;
      this.name = "";
      if (code === GREATER) this.openTag();
      else if (code === SLASH) this.state = State.tagSlash;
      else if (code === SPACE || code === LF || code === TAB || code === CR) this.state = State.attributes;
      else this.fail("disallowed character in tag name.");
    }

    protected override pushAttribPlain(name: string, lastPiece: string): void {
      const value = this.earlier.take(lastPiece);
      this.attributesLength += name.length + value.length;
      if (this.attributesLength > MAX_NODE_LENGTH) throw nodeTooLong();
      if (this.attributes.push({ name, value }) > MAX_ATTRIBUTES) throw tooManyAttributes();
    }

    protected override openTag(): void {
      const { attributes } = this;
      this.attributes = [];
      this.attributesLength = 0;
      this.state = State.text;
      this.openTags.push(this.tagName);
      this.sink.startTag(this.tagName, attributes);
    }

    protected override openSelfClosingTag(): void {
      this.openTag();
      this.leaveElement();
    }

    protected override sCloseTag(): void {
      const open = this.openTags[this.openTags.length - 1];
      if (open === undefined || this.name !== "" || !isEndTagAt(this.chunk, this.i, open)) {
        super.sCloseTag();
        return;
      }
      this.i += open.length + 1;
      this.column += open.length + 1;
      this.leaveElement();
    }

    protected override closeTag(): void {
      const open = this.openTags[this.openTags.length - 1];
      if (this.name !== open) {
        checkNameLength(this.name);
        const cause = open === undefined ? "has no start tag. Remove it" : `does not match <${open}>. Close that first`;
        throw new Fault(`The end tag </${this.name}> ${cause}.`);
      }
      this.name = "";
      this.leaveElement();
    }

    protected override sDoctype(): void {
      this.doctypeStart ??= { line: this.line, column: this.column + 1 };
      super.sDoctype();
    }

    /** saxes would end it at any `>` after a `?`. */
    protected override sDTDPIEnding(): void {
      const code = this.getCodeNorm();
      this.text += String.fromCodePoint(code);
      if (code !== QUESTION) this.state = code === GREATER ? State.subset : State.subsetInstruction;
    }

    /** saxes would take `<?a?b?>`. */
    protected override sPIRest(): void {
      super.sPIRest();
      this.instructionMustEnd = this.state === State.instructionEnding;
    }

    protected override sPIEnding(): void {
      if (this.instructionMustEnd && this.chunk[this.i] !== ">") this.fail("no space after the target.");
      super.sPIEnding();
    }

    /** Reads up to a character that needs care, faster than saxes. Gives whether that was a `<`, which it takes. */
    private readPlainText(): boolean {
      const { chunk, i: start } = this;
      let lineStart = start - this.column;
      let end = start;
      let code = 0;
      for (; end < chunk.length; end++) {
        code = chunk.charCodeAt(end);
        if (code === LF) {
          this.line++;
          lineStart = end + 1;
        } else if (!isPlainText(code)) break;
        else if (end - start > SHORT_TEXT) end = endOfPlainText(chunk, end) - 1;
      }
      const text = this.text + chunk.slice(start, end);
      const isAtTag = code === LESS;
      this.i = isAtTag ? end + 1 : end;
      this.column = this.i - lineStart;
      this.text = isAtTag ? "" : text;
      if (!isAtTag) return false;
      this.state = State.markup;
      if (text !== "") this.sink.text(text);
      return true;
    }

    /** A carriage return in an entity came from a character reference, so it is no line ending. */
    private getCodeOfEntity(): number {
      if (this.chunk.charCodeAt(this.i) !== CR) return this.getCode10();
      this.prevI = this.i++;
      return this.state === State.attributeValue ? LF : CR;
    }

    private leaveElement(): void {
      this.state = State.text;
      this.openTags.pop();
      if (this.openTags.length === 0) this.closedRoot = true;
      this.sink.endTag();
    }

    private flushText(): void {
      if (this.text !== "") this.sink.text(flattened(this.text));
      this.text = "";
    }
  };
}
