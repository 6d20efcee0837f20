import { type Command, Option } from "commander";
import { addGroup, examples } from "../cli/declare.js";

const DB = "a database directory or URL";
const ID = "the document's id";

export function addXmlCommands(program: Command): void {
  const group = program
    .command("xml")
    .description("store, read, query and change XML documents; needs no classes")
    .addHelpText("after", examples("xml put ./db books books.xml", "xml query ./db books //title"));
  const command = addGroup(group, () => import("../commands/xml.js"));

  command("put", "xml put ./db books books.xml", "xml put ./db - page.html")
    .description("store a document in place of any with that id, and print the id")
    .argument("<db>", "a database directory, which is created if absent, or a URL")
    .argument("<id>", `${ID}; - makes a new one`)
    .argument("<file>", "XML, or HTML if it ends in .html or .htm, gzipped or not; - reads stdin")
    .addOption(new Option("--html", "read it as HTML, whatever its name").conflicts("xml"))
    .option("--xml", "read it as XML, whatever its name")
    .option("--encoding <name>", "its encoding, in place of what it declares");

  command("get", "xml get ./db books", "xml get ./db books --indent 2 --encoding ISO-8859-1 -o books.xml")
    .description("write out a document")
    .argument("<db>", DB)
    .argument("<id>", ID)
    .option("-o, --output <file>", "write to this file instead of stdout")
    .addOption(
      new Option("--method <method>", "how to write it (default: as it was read)").choices(["xml", "html", "text"]),
    )
    .option("--encoding <name>", "the encoding (default: UTF-8)")
    .option("--indent <n|tab>", "indent elements that hold only elements")
    .addOption(new Option("--line-ending <ending>", "what ends a line").choices(["lf", "crlf"]))
    .option("--no-declaration", "leave out the XML declaration")
    .option("--canonical", "write Canonical XML 1.0, with comments")
    .addOption(new Option("--empty-elements <form>", "<a/> or <a></a>").choices(["short", "long"]));

  const withBindings = (each: Command): Command =>
    each
      .option("--ns <prefix=uri>", "bind a prefix, or with none the default namespace; may repeat", collect)
      .option("--var <name=value>", "give a variable a string; may repeat", collect);

  withBindings(command("query", "xml query ./db books //title", "xml query ./db books '//book[@id=$id]' --var id=b1"))
    .description("run XPath inside the database, and print one result a line")
    .argument("<db>", DB)
    .argument("<id>", ID)
    .argument("<xpath>", "an XPath 3.1 expression")
    .option("--json", "print each result as a JSON string");

  withBindings(command("update", `xml update ./db books 'delete node //book[@id="b1"]'`))
    .description("apply an XQuery Update expression in one transaction")
    .argument("<db>", DB)
    .argument("<id>", ID)
    .argument("<expression>", "insert, delete, replace or rename");

  command("list", "xml list ./db").description("print the ids of the documents").argument("<db>", DB);

  command("rm", "xml rm ./db books").description("delete a document").argument("<db>", DB).argument("<id>", ID);
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
