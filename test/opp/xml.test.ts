import { cpSync, readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { validateAgainst } from "../../src/compare/index.js";
import { STRICTEST, Workspace } from "./workspace.js";

describe("classes that hold nodes, beside a user's own Document and Comment", () => {
  const workspace = new Workspace({ "tsconfig.json": { compilerOptions: { ...STRICTEST, types: [] } } }).copy(
    "xml",
    "src",
  );
  beforeAll(() => expect(workspace.generate().warnings).toEqual([]));

  it("get proxies that compile, and the types of the DOM's proxies are complete", () => {
    expect(workspace.generated("proxies.ts")).toContain("add(name: string): Promise<ElementProxy>");
    expect(workspace.compile()).toBe("");
  });

  it("run, with lock levels that follow the DOM's", async () => {
    const { classes } = await workspace.load("ozone-generated/classes.ts");
    const { methods } = classes.classes.find(({ name }) => name === "Archive");
    const readers = methods.filter(({ lock }) => lock === "READ").map(({ name }) => name);
    expect(readers.sort()).toEqual(["entities", "names", "parts", "same", "text"]);
    const { tour } = await workspace.load("tour.ts");
    expect(await tour()).toEqual([true, true, "text/html", "ours", "<archive><a>text</a></archive>\n"]);
  });

  it("are compared by the DOM's inheritance", () => {
    cpSync(workspace.path("src/ozone-generated"), workspace.path("before"), { recursive: true });
    const source = readFileSync(workspace.path("src/archive.ts"), "utf8");
    const changed = source.replace("widened?: Element", "widened?: Node").replace("other?: Element", "other?: Comment");
    workspace.write({ "src/archive.ts": changed });
    workspace.generate();
    const { findings } = validateAgainst([workspace.path("src")], workspace.path("before"));
    expect(findings.filter(({ kind }) => kind !== "safe").map(({ message }) => message)).toEqual([
      expect.stringContaining("Archive.other"),
    ]);
  });
});

it("says what is wrong with DOM types that cannot be used", () => {
  const workspace = new Workspace({
    "tsconfig.json": { compilerOptions: { strict: true, module: "NodeNext", lib: ["ES2023", "DOM"], types: [] } },
    "src/wrong.ts": `import { OzoneObject } from "ozone-db";
      import * as xml from "ozone-db/xml";
      export class Wrong extends OzoneObject {
        private list?: xml.NodeList;
        private browsers?: Element[];
        children(of: xml.Element) { return { all: of.children }; }
        attributes(of: xml.Element) { return of.attributes; }
        maker(of: xml.Document) { return of.implementation; }
        show(on: HTMLDivElement) {}
      }
      export class Page extends xml.Document {}
      export class OzoneXmlThing extends OzoneObject {}
      export class Text extends OzoneObject { next?: Text; }`,
  });
  expect(workspace.diagnostics().map(({ code, message, fix }) => `${code} ${message} ${fix}`)).toEqual(
    [
      /OPP301 Wrong.list is an instance of NodeList.* Spread it into an array/,
      /OPP301 Wrong.browsers\[\] .* Import Element from "ozone-db\/xml"/,
      /OPP302 Wrong.children\(\).all is an instance of HTMLCollection.* Spread/,
      /OPP302 .* NamedNodeMap.* Spread/,
      /OPP302 .* DOMImplementation.* Use its document/,
      /OPP302 .* the browser's HTMLDivElement. Use the nodes of "ozone-db\/xml"/,
      /OPP103 Page extends the DOM's Document.* hold the node in a field/,
      /OPP102 OzoneXmlThing starts with OzoneXml/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});
