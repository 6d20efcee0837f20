import { describe, expect, test } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { XML_CLASSES } from "../../src/xml/definitions.js";
import * as xml from "../../src/xml/index.js";
import { failsWith, run, URL_KINDS } from "../support/databases.js";

const { DocumentProxy, ElementProxy } = xml;
const NOT_FOR_CLIENTS = /^(?:\$.*|constructor|identity|onCreate|onDelete)$/;

async function catalogIn(db) {
  const document = await db.root("catalog", DocumentProxy);
  const root = await document.appendChild(await document.createElement("catalog"));
  for (const id of ["a", "b"]) {
    const book = await root.appendChild(await document.createElement("book"));
    await Promise.all([book.setId(id), book.setTextContent(`Book ${id}`)]);
  }
  return { document, root };
}

test.each(XML_CLASSES)("$name and its proxy offer every public member of the DOM", (definition) => {
  const proxyOf = (name) => Reflect.get(xml, `${name.replace("OzoneXml", "")}Proxy`);
  const lineage = (link) => (link ? [link, ...lineage(XML_CLASSES.find(({ name }) => name === link.superclass))] : []);
  const defined = lineage(definition).flatMap((link) => link.unlistedMethods.map(({ name }) => name));
  const members = lineage(definition)
    .flatMap((link) => Object.entries(Object.getOwnPropertyDescriptors(link.class.prototype)))
    .filter(([name]) => !NOT_FOR_CLIENTS.test(name))
    .flatMap(([name, { set }]) => (set ? [name, `set${name[0].toUpperCase()}${name.slice(1)}`] : [name]));
  const Proxied = proxyOf(definition.name);
  expect(members.filter((name) => typeof Proxied.prototype[name] !== "function")).toEqual([]);
  expect(members.filter((name) => name !== "implementation" && !defined.includes(name))).toEqual([]);
  if (definition.superclass) expect(Object.getPrototypeOf(Proxied)).toBe(proxyOf(definition.superclass));
});

describe.each(["memory", "remote"])("over a %s connection", (kind) => {
  test("a client builds a document, walks it, and has one proxy for each node", async () => {
    const db = await URL_KINDS[kind]();
    const { document, root } = await catalogIn(db);
    const [first, second] = await root.children();
    expect(await db.root("catalog", DocumentProxy)).toBe(document);
    expect(first).toBeInstanceOf(ElementProxy);
    expect(await first.nextSibling()).toBe(second);
    expect(await document.getElementsByTagName("book")).toEqual([first, second]);
    expect(await root.textContent()).toBe("Book aBook b");

    const [[attribute], [text]] = [await first.attributes(), await first.childNodes()];
    await Promise.all([attribute.setValue("z"), text.setData("New"), first.setClassName("c"), first.after("!")]);
    expect(await document.getElementById("z")).toBe(first);
    expect(await document.getElementsByClassName("c")).toEqual([first]);
    await (await text.splitText(1)).setNodeValue("o");
    expect(await root.textContent()).toBe("No!Book b");

    const box = await db.root("box", BoxProxy);
    await run(box, (self, node) => void Object.assign(self, { value: { held: [node] } }), second);
    expect(await run(box, (self) => self.value)).toEqual({ held: [second] });
  });

  test("wrong arguments and the DOM's own errors reach the client, and change nothing", async () => {
    const db = await URL_KINDS[kind]();
    const { document, root } = await catalogIn(db);
    const refused = (message) => failsWith("OZONE_BAD_ARGUMENT", message);
    await expect(root.appendChild("text")).rejects.toEqual(refused(/appendChild: argument node/));
    await expect(root.append("text", 1)).rejects.toEqual(refused(/argument nodes/));
    await expect(root.setAttribute("a")).rejects.toEqual(refused(/value is missing/));
    await expect(root.setAttributeNode(root)).rejects.toEqual(refused(/argument attribute/));
    await expect(root.query("*", { namespaces: { a: 1 } })).rejects.toEqual(refused(/options.namespaces.a/));
    await expect(db.createObject(DocumentProxy, 1)).rejects.toEqual(refused(/contentType/));
    await expect(db.createObject(ElementProxy)).rejects.toEqual(refused(/constructor is not public/));
    const misplaced = await root.appendChild(document).catch((error) => error);
    expect(misplaced).toBeInstanceOf(DOMException);
    expect(misplaced.name).toBe("HierarchyRequestError");
    expect(await root.textContent()).toBe("Book aBook b");
  });
});

test("a client makes an HTML page and a document with a type", async () => {
  const db = await URL_KINDS.memory();
  const implementation = (await db.createObject(DocumentProxy, "text/html")).implementation();
  const page = await implementation.createHTMLDocument("Old");
  const body = await page.createElement("BODY");
  await Promise.all([page.setTitle("New"), page.setBody(body), body.append(await page.createElement("img"))]);
  expect([await page.title(), await page.body(), await page.images()]).toEqual(["New", body, await body.children()]);

  const doctype = await implementation.createDocumentType("a", "", "a.dtd");
  expect(await (await implementation.createDocument(null, "a", doctype)).doctype()).toBe(doctype);
  expect([await doctype.systemId(), await doctype.entities(), await doctype.notations()]).toEqual(["a.dtd", [], []]);
});
