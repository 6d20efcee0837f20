/** The private parts of saxes 6.0.0 on which the tokenizer builds. They are why its version is pinned. */

/** The values of `state` that matter here. */
export const State = {
  leadingSpace: 1,
  doctype: 2,
  subset: 4,
  subsetInstruction: 11,
  text: 13,
  reference: 14,
  markup: 15,
  comment: 17,
  cdata: 20,
  instruction: 23,
  instructionEnding: 26,
  declaration: 27,
  tag: 34,
  tagSlash: 35,
  attributes: 36,
  attributeValue: 40,
} as const;

/** What the reading methods return when the chunk has run out. */
export const END_OF_CHUNK = -1;

export declare class SaxesInternals {
  constructor(options: import("saxes").SaxesOptions);
  line: number;
  /** Of the character that was read last. */
  column: number;
  /** How much has been read. It is right only during `write`. */
  get position(): number;
  protected state: number;
  protected entityReturnState: number;
  protected forbiddenState: number;
  protected chunk: string;
  protected i: number;
  protected prevI: number;
  protected text: string;
  protected name: string;
  protected entity: string;
  protected piTarget: string;
  protected sawRoot: boolean;
  protected closedRoot: boolean;
  protected getCode: () => number;
  protected textHandler: (text: string) => void;
  protected cdataHandler: (text: string) => void;
  protected commentHandler: (text: string) => void;
  protected doctypeHandler: (text: string) => void;
  protected piHandler: (instruction: { target: string; body: string }) => void;
  protected xmldeclHandler: (declaration: import("saxes").XMLDecl) => void;
  write(chunk: string): void;
  close(): void;
  protected end(): void;
  protected fail(message: string): never;
  protected getCode10(): number;
  protected getCodeNorm(): number;
  protected skipSpaces(): number;
  protected captureNameChars(): number;
  protected handleTextInRoot(): void;
  protected pushAttribPlain(name: string, value: string): void;
  protected openTag(): void;
  protected openSelfClosingTag(): void;
  protected closeTag(): void;
  protected sText(): void;
  protected sEntity(): void;
  protected sOpenTag(): void;
  protected sCloseTag(): void;
  protected sDoctype(): void;
  protected sDTDPIEnding(): void;
  protected sPIRest(): void;
  protected sPIEnding(): void;
}
