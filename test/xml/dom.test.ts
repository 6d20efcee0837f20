import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Activated } from "../../fixtures/runtime/src/hooks.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { Document, Element, Node } from "../../src/xml/index.js";
import { PAGE_BITS } from "../../src/xml/table/page.js";
import { Random } from "../store/support/random.js";
import { CACHE_KINDS, countRecords, failsWith, lastingStore, openOn, run, runReadOnly } from "../support/databases.js";

const domError = (name) => expect.objectContaining({ name });

function listOf(count, contentType?) {
  const document = new Document(contentType);
  const root = document.appendChild(document.createElement("list"));
  for (let index = 0; index < count; index++) root.appendChild(document.createElement("item")).id = `i${index}`;
  return document;
}

async function storedList(count, open = () => openOn(lastingStore())) {
  const db = await open();
  const box = await db.root("box", BoxProxy);
  await run(box, (self) => void Object.assign(self, { value: listOf(count) }));
  return { db, box };
}

describe.each(Object.keys(CACHE_KINDS))("with %s", (kind) => {
  test("a node in a field, a node that a client holds and a node that is found again are one object", async () => {
    const { box } = await storedList(500, CACHE_KINDS[kind]);
    await run(box, (self) => void Object.assign(self, { other: self.value.getElementById("i300") }));
    const held = await run(box, (self) => self.value.getElementById("i301"));
    expect(await run(box, (self, node) => self.other.nextSibling === node, held)).toBe(true);
    expect(await run(box, (self) => self.value.documentElement.childNodes[300] === self.other)).toBe(true);
    expect(await run(box, (self) => self.other.nextSibling)).toBe(held);
  });

  test("an identity finds its node again, and a node that moves to another document keeps it", async () => {
    const { box } = await storedList(3, CACHE_KINDS[kind]);
    const identity = await run(box, (self) => self.value.getElementById("i1").identity());
    await run(box, (self) => {
      self.other = new Document();
      self.other.append(self.value.documentElement);
    });
    const found = await run(box, (self) => {
      const node = self.database().objectForIdentity(identity, Element);
      return [node.id, node === self.other.getElementById("i1"), self.value.documentElement];
    });
    expect(found).toEqual(["i1", true, null]);
  });
});

test("a read-only call may return a node, but not change one", async () => {
  const { box } = await storedList(3);
  const node = await runReadOnly(box, (self) => self.value.getElementById("i1"));
  expect(await runReadOnly(box, (_, item) => item.id, node)).toBe("i1");
  await expect(runReadOnly(box, (self) => self.value.getElementById("i2").remove())).rejects.toEqual(
    failsWith("OZONE_READ_ONLY"),
  );
  await expect(runReadOnly(box, (self) => self.value.createElement("a"))).rejects.toEqual(failsWith("OZONE_READ_ONLY"));
});

test("reading stores nothing, and changing one attribute of a large document loads and writes a few records", async () => {
  const store = lastingStore();
  const { db, box } = await storedList(20_000, () => openOn(store));
  const records = countRecords(store);
  expect(await run(box, (self) => [...self.value.getElementsByTagName("item")].length)).toBe(20_000);
  expect(countRecords(store)).toBe(records);
  await db.close();

  const again = await (await openOn(store)).root("box", BoxProxy);
  const seen = { loads: 0, bytes: 0 };
  const { load, commit } = store;
  store.load = (id) => ++seen.loads && load.call(store, id);
  store.commit = (changes) => {
    for (const { record } of changes) seen.bytes += record?.state.length ?? 0;
    return commit.call(store, changes);
  };
  await run(again, (self) => self.value.documentElement.lastChild.setAttribute("id", "last"));
  expect(seen.loads).toBeLessThan(12);
  expect(seen.bytes).toBeLessThan(4096);
});

test("removed nodes give their room to new ones, also once a client has let go of them", async () => {
  const store = lastingStore();
  let { db, box } = await storedList(300, () => openOn(store));
  const refill = (self) => {
    const old = self.value.documentElement;
    old.replaceWith(old.cloneNode(true));
    return old;
  };
  const rows = [];
  for (let round = 0; round < 8; round++) {
    await run(box, round % 2 ? refill : (self) => void refill(self));
    rows.push(await run(box, (self) => self.value.$rows));
    await db.close();
    db = await openOn(store);
    for await (const _ of db.engine.collectGarbage(false));
    box = await db.root("box", BoxProxy);
  }
  expect(rows.at(-1)).toBe(rows[3]);
});

test("deleting a document frees its pages, and its nodes are then not found", async () => {
  const store = lastingStore();
  const { db, box } = await storedList(2000, () => openOn(store));
  const [document, node] = await run(box, ({ value }) => [value, value.getElementById("i7")]);
  const empty = lastingStore();
  await (await openOn(empty)).root("box", BoxProxy);
  expect(countRecords(store)).toBeGreaterThan(countRecords(empty) + 10);
  await db.deleteObject(document);
  // The node's own object waits for a collection.
  expect(countRecords(store)).toBe(countRecords(empty) + 1);
  await expect(run(box, (_, item) => item.id, node)).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));
  await db.deleteObject(node);
});

test("deleting a node removes it, copying one is refused, and a DOMException arrives as one", async () => {
  const { db, box } = await storedList(3);
  const node = await run(box, ({ value }) => value.getElementById("i1"));
  await expect(db.copyObject(node)).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /cloneNode/));
  const error = await run(box, (_, item) => item.append(item), node).catch((thrown) => thrown);
  expect([error instanceof DOMException, error.name, error.code]).toEqual([true, "HierarchyRequestError", 3]);
  await db.deleteObject(node);
  expect(await run(box, ({ value }) => [...value.documentElement.children].map(({ id }) => id))).toEqual(["i0", "i2"]);
});

test("lists are live", () => {
  const document = listOf(2);
  const root = document.documentElement;
  const [children, items, marked, { attributes }] = [
    root.childNodes,
    document.getElementsByTagName("item"),
    root.getElementsByClassName("b a"),
    root,
  ];
  expect([children.length, items.length, marked.length, attributes.length]).toEqual([2, 2, 0, 0]);
  root.firstChild.append(document.createElement("item"));
  root.append("text");
  root.id = "root";
  items[2].className = "a b c";
  expect([children.length, items.length, marked.length, attributes.length]).toEqual([3, 3, 1, 1]);
  expect([children[3], children.item(3), 2 in children, root.childNodes === children]).toEqual([
    undefined,
    null,
    true,
    true,
  ]);
  expect(items.namedItem("i1")).toBe(marked[0]);
  expect(attributes.removeNamedItem("id").value).toBe("root");
  expect(() => attributes.removeNamedItem("id")).toThrow(domError("NotFoundError"));
});

test("a read-only subtree refuses every change, and its clone does not", () => {
  const document = listOf(1);
  const root = document.documentElement;
  const item = root.firstChild;
  const text = item.appendChild(document.createTextNode("text"));
  root.setReadOnly();
  const before = root.cloneNode(true);
  const changes = [
    () => root.append("more"),
    () => item.remove(),
    () => item.before(before.firstChild),
    () => item.setAttribute("id", "other"),
    () => item.removeAttribute("id"),
    () => Object.assign(item.attributes[0], { value: "other" }),
    () => Object.assign(item, { textContent: "" }),
    () => text.appendData("more"),
    () => text.splitText(1),
    () => before.append(text),
    () => new Document().adoptNode(item),
  ];
  for (const change of changes) expect(change).toThrow(domError("NoModificationAllowedError"));
  expect([text.isReadOnly, before.isReadOnly, root.isEqualNode(before)]).toEqual([true, false, true]);
  root.setReadOnly(false);
  text.appendData("more");
  expect(root.isEqualNode(before)).toBe(false);
});

test("isEqualNode ignores the order of attributes, and not the shape of the tree", () => {
  const document = new Document();
  const element = (attributes, ...children) => {
    const made = document.createElement("a");
    for (const name of attributes) made.setAttribute(name, "");
    made.append(...children);
    return made;
  };
  expect(element("xy", "text").isEqualNode(element("yx", "text"))).toBe(true);
  expect(element("xy").isEqualNode(element("xz"))).toBe(false);
  expect(element("", element("", "text")).isEqualNode(element("", element(""), "text"))).toBe(false);
  expect(element("").isEqualNode(document.createElementNS("urn:1", "a"))).toBe(false);
});

test("attributes lie between their element and its children, and CDATA is text", () => {
  const document = listOf(1);
  const root = document.documentElement;
  Object.assign(root, { id: "root", className: "wide" });
  const [id, className] = root.attributes;
  expect(root.compareDocumentPosition(id)).toBe(Node.DOCUMENT_POSITION_CONTAINED_BY | Node.DOCUMENT_POSITION_FOLLOWING);
  expect(className.compareDocumentPosition(id)).toBe(
    Node.DOCUMENT_POSITION_IMPLEMENTATION_SPECIFIC | root.DOCUMENT_POSITION_PRECEDING,
  );
  expect(id.compareDocumentPosition(root.firstChild)).toBe(Node.DOCUMENT_POSITION_FOLLOWING);
  expect(() => document.append(document.createCDATASection("text"))).toThrow(domError("HierarchyRequestError"));
  const foreign = new Document().createAttribute("a");
  root.setAttributeNode(foreign);
  expect(foreign.ownerDocument).toBe(document);
});

test("a chain of 50,000 elements is built, cloned, compared and read without recursion", () => {
  const document = listOf(0);
  let deepest = document.documentElement;
  for (let depth = 0; depth < 50_000; depth++) deepest = deepest.appendChild(document.createElement("a"));
  deepest.append("bottom");
  const clone = document.cloneNode(true);
  expect([clone.isEqualNode(document), clone.documentElement.textContent]).toEqual([true, "bottom"]);
});

test("an HTML document ignores case, and has the members of a page", () => {
  const page = new Document().implementation.createHTMLDocument("  A\n title ");
  const link = page.body.appendChild(page.createElement("A"));
  page.body.append(page.createElement("form"), page.createElement("IMG"), page.createElementNS(null, "form"));
  const { links, anchors } = page;
  expect([page.title, link.tagName, link.localName, page.head.tagName, links.length]).toEqual([
    "A title",
    "A",
    "a",
    "HEAD",
    0,
  ]);
  link.setAttribute("HREF", "/");
  expect([links, anchors, page.forms, page.images].map(({ length }) => length)).toEqual([1, 0, 1, 1]);
  page.title = "Another";
  expect(page.head.textContent).toBe("Another");
});

test.each([
  ["by tag", (document) => document.getElementsByTagName("item")],
  ["by class", (document) => document.getElementsByClassName("a")],
])("a loop that changes each element of a collection %s searches only once", (_, collect) => {
  const document = listOf(300);
  for (const item of document.documentElement.children) item.className = "a";
  const steps = vi.spyOn(document.$tree, "following");
  for (const item of collect(document)) {
    item.setAttribute("seen", "yes");
    item.append(document.createElement("note"));
  }
  expect(steps.mock.calls.length).toBeLessThan(4 * 300);
  expect(document.getElementsByTagName("note").length).toBe(300);
});

test("a collection that is held through random changes agrees with a new search", () => {
  const random = new Random(1);
  const [document, elsewhere] = [listOf(20), new Document()];
  const root = document.documentElement;
  const elements = [...root.children];
  const lists = [
    [root.getElementsByTagName("b"), ".//b"],
    [root.getElementsByClassName("b"), ".//*[@class = 'b']"],
  ];
  const changes = [
    (element) => elements.push(element.appendChild(document.createElement(random.pick(["a", "b"])))),
    (element, other) => element.contains(other) || other.prepend(element),
    (element) => root.append(element),
    (element) => element.remove(),
    (element) => element.setAttribute("class", random.pick(["a", "b"])),
    (element) => element.removeAttribute("class"),
    (element) => element.update("rename node . as $name", { variables: { name: random.pick(["a", "b"]) } }),
    (element) => document.adoptNode(elsewhere.adoptNode(element)),
  ];
  for (let round = 0; round < 200; round++) {
    for (let left = random.below(4); left > 0; left--)
      random.pick(changes)(random.pick(elements), random.pick(elements));
    const [list, path] = random.pick(lists);
    const expected = root.query(path);
    const index = random.below(expected.length + 1);
    expect(list[index] === expected[index]).toBe(true);
    if (round % 2) expect(list.length).toBe(expected.length);
  }
  const count = lists[0][0].length;
  root.append(document.createElement("b"));
  for (let index = 0; index < 1100; index++) root.id = String(index);
  expect(lists[0][0].length).toBe(count + 1);
});

test("large texts do not crowd into one page of freed rows", async () => {
  const { box } = await storedList(100);
  await run(box, ({ value }) => value.documentElement.replaceChildren());
  const pages = await run(box, ({ value }) =>
    [1, 2, 3].map(() => value.documentElement.appendChild(value.createTextNode("x".repeat(1.1e6))).$row >> PAGE_BITS),
  );
  expect(new Set(pages).size).toBe(3);
});

test("an identity that a page noted, and that has gone to another object, is not taken for the node", async () => {
  const { box } = await storedList(2);
  await run(box, (self) => {
    const { firstChild, lastChild } = self.value.documentElement;
    self.value.$tree.setHandle(firstChild.$row, self.identity());
    self.value.$tree.setHandle(lastChild.$row, self.value.documentElement.identity());
  });
  expect(await run(box, ({ value }) => [...value.documentElement.children].map(({ id }) => id))).toEqual(["i0", "i1"]);
});

test("onActivate cannot change a document, even one that the call has changed already", async () => {
  const { box } = await storedList(1, CACHE_KINDS["a restart between calls"]);
  await run(box, (self) => void Object.assign(self, { other: new Activated(self.value) }));
  onTestFinished(() => void Object.assign(Activated, { hook: undefined }));
  const activate = (self) => {
    self.value.documentElement.id = "by the method";
    return self.other.value.documentElement.id;
  };
  Activated.hook = () => void listOf(1);
  expect(await run(box, activate)).toBe("by the method");
  for (const change of [(root) => root.setAttribute("id", "by the hook"), (root) => root.setReadOnly()]) {
    Activated.hook = ({ value }) => change(value.documentElement);
    await expect(run(box, activate)).rejects.toEqual(failsWith("OZONE_READ_ONLY", /onActivate/));
  }
});
