// Parses a file and keeps nothing. With few handlers and no namespaces, saxes is at its fastest.
import { createReadStream } from "node:fs";
import { SaxesParser } from "saxes";

let elements = 0;
const parser = new SaxesParser();
parser.on("opentag", () => elements++);
parser.on("text", () => undefined);
for await (const text of createReadStream(process.argv[2] as string, "utf8")) parser.write(text);
parser.close();
console.log(elements);
