/** Messages for what the tokenizer finds, with the cause and the next step, which those of saxes lack. */
import { Fault, forbiddenCharacter } from "./fault.js";
import { isCharacter } from "./references.js";
import { State } from "./saxes-internals.js";

const DECLARATION_FORM = 'Write it as <?xml version="1.0" encoding="UTF-8"?>.';
const DECLARATION_PLACE = "The XML declaration must be the very first thing, in lower case. Remove what is before it.";

export const TEXT_OUTSIDE_ROOT = "There is text outside the root element. Remove it, or check that this is XML.";

/** By how the message of saxes starts. */
const EXPLANATIONS: readonly (readonly [string, string])[] = [
  ["disallowed character.", 'An attribute value cannot contain "<". Write &lt;, or close the quotes.'],
  ["disallowed character in tag name", 'This character cannot be in the name of a tag. For a plain "<", write &lt;.'],
  ["disallowed character in attribute", 'This character cannot be here in a tag. Write attributes as name="value".'],
  ["disallowed character in closing", "This character cannot be in an end tag. Write it as </name>."],
  ["attribute without value", 'An attribute has no value. Write it as name="value".'],
  ["unquoted attribute value", "The value of an attribute is not in quotes. Put straight quotes around it."],
  ["no whitespace between", "Two attributes touch. Put a space between them."],
  ["forward-slash", 'A "/" in a tag must be followed by ">".'],
  ["malformed comment", 'A comment cannot contain "--". End it with "-->", or part the hyphens.'],
  ['the string "]]>"', 'Text cannot contain "]]>". Write ]]&gt;.'],
  ["text data outside", TEXT_OUTSIDE_ROOT],
  ["incorrect syntax", 'After "<!" must come "--", "[CDATA[" or "DOCTYPE", in capitals.'],
  ["inappropriately located", "A document has at most one doctype, before the root element. Move or remove this one."],
  ["an XML declaration must be", DECLARATION_PLACE],
  ["the XML declaration must appear", DECLARATION_PLACE],
];

/** @param code The character that was read last. */
export function syntaxFault(message: string, state: number, code: number): Fault {
  if (!isCharacter(code)) return forbiddenCharacter(code);
  const explanation = EXPLANATIONS.find(([start]) => message.startsWith(start));
  if (explanation !== undefined) return new Fault(explanation[1]);
  if (isInDeclaration(state)) return new Fault(`The XML declaration is malformed. ${DECLARATION_FORM}`);
  return new Fault("The processing instruction is malformed. Write it as <?name data?>.");
}

export function isInDeclaration(state: number): boolean {
  return state >= State.declaration && state < State.tag;
}

/** What is open in a state of the tokenizer. */
export function constructOf(state: number): string {
  if (state >= State.tag) return "a tag";
  if (state >= State.declaration) return "the XML declaration";
  if (state >= State.instruction) return "a processing instruction";
  if (state >= State.cdata) return "a CDATA section";
  if (state >= State.comment) return "a comment";
  if (state >= State.markup) return "a tag";
  return state === State.reference ? "a reference" : "the doctype";
}
