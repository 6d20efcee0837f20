import { describeSchema } from "../../descriptor/describe-schema.js";
import { OzoneError } from "../../errors.js";
import { classAt, fieldValuesOf, readsAlike } from "../../runtime/catalog/index.js";
import { identityOf, Reference } from "../../runtime/codec/index.js";
import { storedDocument } from "../../stored/document.js";
import { isBlob, isCollection } from "../../stored/nodes.js";
import { quoted } from "../display/text.js";
import { checkedPaging } from "../paging.js";
import type { Content, Neighbour, ObjectQuestion, ObjectView } from "../views.js";
import { blobPage, entriesOf, entriesPage, valuePage } from "./content.js";
import { referencesIn } from "./members.js";
import { keyLabel } from "./neighbours.js";
import { type Field, placeOfField, valueAt } from "./places.js";
import { preview } from "./preview.js";
import { type Found, type Reader, titleOf } from "./reader.js";
import { xmlPage } from "./xml.js";

const MAX_NEIGHBOURS = 8;

export async function objectView(reader: Reader, question: ObjectQuestion): Promise<ObjectView> {
  const found = reader.withIdentity(question.object) ?? reader.withName(question.object);
  if (found === undefined) {
    throw new OzoneError(
      "OZONE_NOT_FOUND",
      `No object has the name or identity ${quoted(question.object)}. The overview lists the names.`,
    );
  }
  const { id, record, layout } = found;
  const { catalog, names } = reader.data;
  const values = fieldValuesOf(record, layout);
  // Only Ozone's own classes can have fields that start with `$`, and their content shows instead.
  const own = new Map(layout.fields.map(({ name }, slot) => [name, values[slot]]));
  const fields = layout.fields.flatMap(({ name, schema }, slot): Field[] =>
    name.startsWith("$")
      ? []
      : [{ name, type: describeSchema(schema), at: placeOfField(name, slot), value: values[slot] }],
  );

  const neighbours = new Map<number, Neighbour>();
  const meet = (value: unknown, via: string): void => {
    for (const reference of referencesIn(value)) {
      if (neighbours.size > MAX_NEIGHBOURS) return;
      if (reference.id !== id && !neighbours.has(reference.id))
        neighbours.set(reference.id, { object: reader.link(reference), via });
    }
  };
  for (const { name, value } of fields) meet(value, name);
  meet(own.get("$document"), "ownerDocument");

  const content = await contentOf(reader, found, { fields, own, meet }, question);
  const title = titleOf(found);
  const entry = classAt(catalog, layout.classId);
  return {
    identity: identityOf(id),
    class: entry.name,
    classId: layout.classId,
    ...(title !== undefined && { title }),
    names: names.namesOf(id),
    bytes: record.state.length,
    outdated: !readsAlike(catalog, record.layout, entry.layout),
    ...(question.at !== undefined && { at: question.at }),
    fields: Object.fromEntries(fields.map(({ name, value, at }) => [name, preview(reader, value, at)])),
    types: Object.fromEntries(fields.map(({ name, type }) => [name, type])),
    ...(content && { content }),
    refersTo: [...neighbours.values()].slice(0, MAX_NEIGHBOURS),
    refersToMore: neighbours.size > MAX_NEIGHBOURS,
  };
}

interface Parts {
  readonly fields: readonly Field[];
  readonly own: ReadonlyMap<string, unknown>;
  meet(value: unknown, via: string): void;
}

async function contentOf(
  reader: Reader,
  found: Found,
  { fields, own, meet }: Parts,
  { at, ...question }: ObjectQuestion,
): Promise<Content | undefined> {
  const { data } = reader;
  const paging = checkedPaging(question);
  const owner = own.get("$document");
  if (owner instanceof Reference && own.has("$row")) {
    const document = storedDocument(data, data.object(owner.id));
    return document && xmlPage(document, at ?? String(own.get("$row")), paging);
  }
  const entries = isCollection(data.catalog, found.layout) ? entriesOf(reader, found) : undefined;
  if (at !== undefined) return valuePage(reader, valueAt(at, fields, entries), at, paging);
  if (entries === undefined) return undefined;
  if (isBlob(found.layout)) return blobPage(reader, found, own.get("$size") as number, paging);
  return entriesPage(reader, entries, "", paging, ({ key, value }, entry) => {
    meet(key, "a key");
    meet(value, keyLabel(entry.key === undefined ? entry.position : entry.key));
  });
}
