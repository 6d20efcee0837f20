/** The only way in which text gets into the page: as text nodes, with whatever would act spelled out. */
import { visible } from "../display/text.js";

export type Child = Node | string | false | undefined | readonly Child[];
type Attributes = Readonly<Record<string, string | undefined>>;

/** @param selector A tag with any classes, such as `span.badge.quiet`. */
export function h(selector: string, ...children: Child[]): HTMLElement {
  const [tag = "", ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length > 0) element.className = classes.join(" ");
  element.append(...nodesOf(children, tag === "pre" ? "\n\t" : ""));
  return element;
}

export function withAttributes<Target extends Element>(element: Target, attributes: Attributes): Target {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(name, visible(value));
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...nodesOf(children, ""));
}

export function anchor(selector: string, href: string, ...children: Child[]): HTMLElement {
  return withAttributes(h(selector, children), { href });
}

export function button(selector: string, label: Child, onClick: () => void): HTMLElement {
  const element = withAttributes(h(selector, label), { type: "button" });
  element.addEventListener("click", onClick);
  return element;
}

export function svg(tag: string, attributes: Attributes, ...children: Node[]): SVGElement {
  const element = withAttributes(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
  element.append(...children);
  return element;
}

function nodesOf(child: Child, kept: string): (Node | string)[] {
  if (child === false || child === undefined) return [];
  if (typeof child === "string") return [visible(child, kept)];
  return child instanceof Node ? [child] : child.flatMap((each) => nodesOf(each, kept));
}
