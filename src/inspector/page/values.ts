import type { Json } from "../../dump/values/json.js";
import { type Container, lineOf, type Member, type Shape, shapeOf } from "../display/shape.js";
import { clipped } from "../display/text.js";
import { anchor, type Child, h, withAttributes } from "./dom.js";
import { objectLink } from "./parts.js";
import { hrefOf } from "./routes.js";

const INLINE_LENGTH = 72;

/** @param identity The object that the value is in. */
export function drawValue(json: Json, identity: string, { open }: { open: boolean }): HTMLElement {
  return h("div.value", draw(shapeOf(json), identity, open));
}

/** @param label What comes before it on its line: its key. */
function draw(shape: Shape, identity: string, open: boolean, label?: Child): Child {
  if (shape.kind === "link") return [label, objectLink(shape.link)];
  const rest =
    shape.rest && anchor("a.more", hrefOf(`object/${identity}`, { at: shape.rest.at }), `… ${shape.rest.whole}`);
  if (shape.kind === "scalar") return [label, h(`bdi.${shape.tone}`, shape.text), rest && [" ", rest]];
  const members: Child[] = shape.members.map((member) => drawMember(shape, member, identity));
  if (rest) members.push(rest);
  const line = lineOf(shape);
  if (line.length <= INLINE_LENGTH) {
    const space = shape.close === "}" && members.length > 0 && " ";
    return [label, shape.open, space, members.map((member, index) => [index > 0 && ", ", member]), space, shape.close];
  }
  const closed = h("span.when-closed.quiet", clipped(line, 2 * INLINE_LENGTH));
  const summary = h("summary", label, h("span.when-open", shape.open), closed);
  const rows = members.map((member) => h("div", member));
  return withAttributes(h("details", summary, h("div.members", rows), shape.close), { open: open ? "" : undefined });
}

function drawMember({ separator }: Container, { key, value }: Member, identity: string): Child {
  return draw(value, identity, false, key && [draw(key, identity, false), separator]);
}
