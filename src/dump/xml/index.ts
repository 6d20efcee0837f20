import type { DumpItem } from "../items.js";
import { DUMP_DTD } from "./dtd.js";
import { jsonElement, tag, textElement } from "./markup.js";
import { objectXml } from "./values.js";

export { DUMP_DTD } from "./dtd.js";

const PROLOG = `<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE ozone-dump [\n${DUMP_DTD}]>\n`;

/** The lines of one item. Those of all a dump's items make a document. */
export function itemXml(item: DumpItem): Iterable<string> {
  if (item.type !== "object") return [smallItemXml(item)];
  return objectXml({ id: item.id, class: item.class, layout: item.layout }, item.fields);
}

function smallItemXml(item: Exclude<DumpItem, { type: "object" }>): string {
  switch (item.type) {
    case "header": {
      const { version, nextId, catalogFormat, nextFieldId } = item;
      return `${PROLOG}<${tag("ozone-dump", { version, nextId, catalogFormat, nextFieldId })}>\n`;
    }
    case "class":
    case "user":
    case "layout": {
      const { type, entry, ...attributes } = item;
      return `  ${jsonElement(type, entry, attributes)}\n`;
    }
    case "name":
      return `  ${textElement("name", item.name, { of: item.id, class: item.class, classId: item.classId })}\n`;
    case "end":
      return `  <${tag("end", { names: item.names, objects: item.objects })}/>\n</ozone-dump>\n`;
  }
}
