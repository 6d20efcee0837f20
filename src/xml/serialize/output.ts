/** Strings are joined and encoded in runs of this many characters, which is cheaper than one by one or all at once. */
const CHUNK_SIZE = 32_768;

/** Gathers what is written into chunks, with the chosen line ending. */
export class Output {
  private text = "";
  private followsReturn = false;

  constructor(
    private readonly lineEnding: string,
    private readonly emit: (chunk: string) => void,
  ) {}

  write(text: string): void {
    this.text += text;
    if (this.text.length >= CHUNK_SIZE) this.flush();
  }

  flush(): void {
    const { text, lineEnding } = this;
    if (text === "") return;
    this.text = "";
    this.emit(lineEnding === "\n" ? text : this.withLineEndings(text));
  }

  private withLineEndings(text: string): string {
    const rest = this.followsReturn && text.startsWith("\n") ? text.slice(1) : text;
    this.followsReturn = text.endsWith("\r");
    return rest.replace(/\r\n?|\n/g, this.lineEnding);
  }
}
