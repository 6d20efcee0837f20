/** Lets a rewritten expression call functions of ours. */
import { library } from "../../libraries.js";
import { expandedName, type Syntax, syntax } from "./syntax.js";

const NAME = { namespaceURI: "urn:ozone:xpath", localName: "native" };
const MOST_ARGUMENTS = 3;

/** It takes and gives sequences. */
type Native = (...sequences: unknown[][]) => unknown[];

let isRegistered = false;

/** The functions of one evaluation, whose `currentContext` it must be. */
export class Natives {
  /** What one of them threw. fontoxpath passes on only its message. */
  failure: unknown = undefined;

  private readonly functions: Native[] = [];

  constructor() {
    if (!isRegistered) register();
  }

  call(native: Native, ...expressions: Syntax[]): Syntax {
    const number = syntax("integerConstantExpr", syntax("value", String(this.functions.push(native) - 1)));
    // Only in an array does fontoxpath hand over attributes.
    const arrays = expressions.map((each) =>
      syntax("arrayConstructor", syntax("curlyArray", syntax("arrayElem", each))),
    );
    const name = expandedName("functionName", NAME.namespaceURI, NAME.localName);
    return syntax("functionCallExpr", name, syntax("arguments", number, ...arrays));
  }

  run(number: number, sequences: unknown[][]): unknown[] {
    try {
      return (this.functions[number] as Native)(...sequences);
    } catch (error) {
      this.failure ??= error;
      throw error;
    }
  }
}

function register(): void {
  for (let count = 1; count <= MOST_ARGUMENTS; count++) {
    library("fontoxpath").registerCustomXPathFunction(
      NAME,
      ["xs:integer", ...Array(count).fill("array(*)")],
      "item()*",
      ({ currentContext }, number, ...sequences) => (currentContext as Natives).run(number, sequences),
    );
  }
  isRegistered = true;
}
