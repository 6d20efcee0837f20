import { counted, grouped } from "../../../text/numbers.js";
import { byteSize, clipped, hexLines } from "../../display/text.js";
import { BYTES_IN_ROW, CHARACTERS_IN_ROW, type Content, type ObjectView, PAGE_SIZE } from "../../views.js";
import { ask } from "../api.js";
import { anchor, type Child, h, withAttributes } from "../dom.js";
import { badge, card, drawName, empty, heading, pager, table, type View } from "../parts.js";
import { decoded, hrefOf, numberIn, type Route } from "../routes.js";
import { drawValue } from "../values.js";
import { neighbourhood } from "./neighbourhood.js";
import { xmlTree } from "./xml.js";

/** The class's page has all of it. */
const TYPE_LENGTH = 56;

export async function objectPage(route: Route): Promise<View> {
  const at = route.query.get("at") ?? undefined;
  const view = await ask("object", { object: decoded(route.subject), at, from: numberIn(route, "from") });
  const { identity, content } = view;
  const title = [view.class, " ", h("span.identity", identity)];
  const contentCard = content && contentOf(route, view, content);
  if (at !== undefined) {
    const whole = anchor("a", hrefOf(`object/${identity}`), "The whole object");
    return { title: `${view.class} ${identity}`, body: [heading(title, ["At ", h("code", at)], whole), contentCard] };
  }
  const head = heading(
    [title, view.title !== undefined && [" ", h("bdi.quiet", view.title)]],
    view.names.length > 0 && ["Named", view.names.map((name) => [" ", drawName("bdi.badge.name", name)])],
    ["Class ", anchor("a", hrefOf(`class/${view.classId}`), view.class)],
    !content && byteSize(view.bytes),
    view.outdated && badge("stored by an earlier version of its class", "warning"),
  );
  const hasFields = Object.keys(view.fields).length > 0;
  const body = [head, (hasFields || !content) && fieldsOf(view), contentCard, await neighbourhood(route, view)];
  return { title: `${view.class} ${identity}`, body };
}

function fieldsOf({ fields, types, identity }: ObjectView): HTMLElement {
  const rows = Object.entries(fields).map(([name, value]) => [
    name,
    drawValue(value, identity, { open: true }),
    withAttributes(h("span", clipped(types[name] ?? "", TYPE_LENGTH)), { title: types[name] }),
  ]);
  return card(
    "Fields",
    rows.length > 0 ? table(["Field.label", "Value", "Type.type"], rows) : empty("It has no fields"),
  );
}

function contentOf(route: Route, { identity }: ObjectView, content: Content): HTMLElement {
  if (content.kind === "xml") return card("XML", xmlTree(identity, content.node));
  const titled = (title: string, size: string): Child => [title, h("span.quiet", size)];
  if (content.kind === "text") {
    const pages = pager(route, "from", content, PAGE_SIZE * CHARACTERS_IN_ROW);
    return card(titled("Text", counted(content.size, "character")), h("pre.text", content.text), pages);
  }
  if (content.kind === "bytes") {
    const dump = h("div.scroll", h("pre", hexLines(content.base64, content.from).join("\n")));
    const pages = pager(route, "from", content, PAGE_SIZE * BYTES_IN_ROW);
    return card(titled("Bytes", byteSize(content.size)), content.size > 0 ? dump : empty("It holds no bytes"), pages);
  }
  const isKeyed = content.items[0]?.key !== undefined;
  const rows = content.items.map(({ position, key, value }) => [
    grouped(position),
    ...(key === undefined ? [value] : [key, value]).map((part) => drawValue(part, identity, { open: false })),
  ]);
  return card(
    titled("Entries", grouped(content.size)),
    rows.length > 0
      ? table(["#.position", ...(isKeyed ? ["Key.key"] : []), "Value"], rows)
      : empty(content.size === 0 ? "It has no entries" : "There are no entries this far on"),
    pager(route, "from", content),
  );
}
