/** A document as a tree, which fetches children as they are opened. */

import { counted } from "../../../text/numbers.js";
import { delimitersOf, onlyTextOf, shownTextOf } from "../../display/xml.js";
import type { XmlNode } from "../../views.js";
import { ask } from "../api.js";
import { anchor, button, type Child, h, withAttributes } from "../dom.js";
import { empty, problem } from "../parts.js";
import { hrefOf } from "../routes.js";

const OPEN_LEVELS = 3;

export function xmlTree(identity: string, root: XmlNode): HTMLElement {
  if (root.kind === "element") return h("div.xml", branch(identity, root, 0));
  if (!root.children?.length) return empty("This document is empty");
  return h("div.xml", childrenOf(identity, root, 0));
}

function branch(identity: string, node: XmlNode, level: number): HTMLElement {
  if (node.kind !== "element") return h("div.leaf", leaf(identity, node));
  const only = onlyTextOf(node);
  if (only) return h("div.leaf", tag(identity, node), leaf(identity, only), h("span.tag", `</${node.name}>`));
  if (!node.children?.length && node.next === undefined) return h("div.leaf", tag(identity, node, "/>"));
  const children = h("div.members", childrenOf(identity, node, level + 1));
  const details = h("details", h("summary", tag(identity, node)), children);
  if (node.children) return withAttributes(details, { open: level < OPEN_LEVELS ? "" : undefined });
  details.addEventListener("toggle", () => children.querySelector("button")?.click(), { once: true });
  return details;
}

function childrenOf(identity: string, node: XmlNode, level: number): HTMLElement[] {
  const children = (node.children ?? []).map((child) => branch(identity, child, level));
  if (node.next === undefined) return children;
  const draw = (page: XmlNode): HTMLElement[] => childrenOf(identity, page, OPEN_LEVELS);
  return [...children, more("Show more", identity, node, node.next, draw)];
}

function tag(identity: string, node: XmlNode, end = ">"): Child {
  const attributesOf = (attributes: XmlNode[] = [], next?: number): HTMLElement[] => [
    ...attributes.map((attribute) => h("span.attribute", " ", leaf(identity, attribute))),
    ...(next === undefined
      ? []
      : [more("More attributes", identity, node, next, (page) => attributesOf(page.children, page.next))]),
  ];
  return [h("span.tag", `<${node.name}`), attributesOf(node.attributes, node.nextAttribute), h("span.tag", end)];
}

function leaf(identity: string, node: XmlNode): Child {
  const [open, close] = delimitersOf(node);
  const href = hrefOf(`object/${identity}`, { at: node.at });
  const rest = node.size !== undefined && anchor("a.more", href, `… ${counted(node.size, "character")} in all`);
  const text = h(node.kind === "attribute" ? "bdi.string" : "bdi", shownTextOf(node));
  return h(node.kind === "text" || node.kind === "attribute" ? "span" : "span.quiet", open, text, rest, close);
}

/** A button that gives its place to the next page of a node's children or attributes. */
function more(
  label: string,
  identity: string,
  { at }: XmlNode,
  from: number,
  draw: (page: XmlNode) => HTMLElement[],
): HTMLElement {
  const element = button("button.small", label, async () => {
    const drawn = await ask("object", { object: identity, at, from }).then(
      ({ content }) => (content?.kind === "xml" ? draw(content.node) : []),
      (error) => [problem(error)],
    );
    const hadFocus = document.activeElement === element;
    element.replaceWith(...drawn);
    if (hadFocus && drawn[0]) withAttributes(drawn[0], { tabindex: "-1" }).focus({ preventScroll: true });
  });
  return element;
}
