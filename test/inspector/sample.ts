import { Box, Ranking } from "../../fixtures/runtime/src/box.js";
import { Money } from "../../fixtures/runtime/src/money.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { OzoneBlob, OzoneList, OzoneTreeMap } from "../../src/index.js";
import { XmlStore } from "../../src/xml/index.js";
import { run } from "../support/databases.js";
import { awkwardValues } from "../support/values.js";

export const range = (length) => Array.from({ length }, (_, index) => index);
export const keyOf = (index) => `key ${String(index).padStart(3, "0")}`;

export const HOSTILE = '<img src=x onerror="document.title=1">\u001b[2J\u009b31m\u202egnp\u2066\r\u0007\ud800';
export const LONG_TEXT = `a${"😀".repeat(6000)}`;
export const BLOB = Buffer.from(range(70_000).map((index) => index % 251));

/** A little of all that the inspector shows, each under a name. */
export async function fillSample(db) {
  const root = await db.root("shelf", BoxProxy);
  await run(root, (self) => {
    const name = (text, object) => self.database().nameObject(object, text);
    const common = new Box("common");
    const boxes = range(300).map((index) => Object.assign(new Box(`box ${index}`), { next: common }));
    self.value = new OzoneTreeMap(boxes.map((box, index) => [keyOf(index), box]));
    self.other = { price: new Money(5, "EUR"), since: new Date(0), tags: new Set(["a"]) };
    self.next = new Box("doomed");
    name("list", new OzoneList(range(120).map((index) => [index])));
    name("none", new OzoneList());
    name("ranking", new Ranking(range(3).map((rank) => new Box(rank))));
    name("blob", new OzoneBlob(BLOB));
    name("awkward", new Box(awkwardValues()));
    name("large", Object.assign(new Box(LONG_TEXT), { other: { numbers: range(1000), bytes: BLOB } }));
    name(HOSTILE, Object.assign(new Box(HOSTILE), { other: new Map([[HOSTILE, { [HOSTILE]: /\u009b/ }]]) }));
    name(
      "chain",
      range(30).reduce((next) => Object.assign(new Box(), { next }), new Box("end")),
    );
  });
  await run(root, (self) => self.database().deleteObject(self.next));
  const attributes = range(15).map((index) => ` a${index}="${index}"`);
  const books = range(130).map((index) => `\n  <book id="b${index}"><title>Title ${index}</title><out/></book>`);
  const head = `<!--\u202e--><note${attributes.join("")}>&lt;script&gt;\u009b${"x".repeat(300)}</note>`;
  await new XmlStore(db).put("books", `<!DOCTYPE books><books>${head}${books.join("")}</books>`);
  return { root, garbage: await db.createObject(BoxProxy, "garbage") };
}
