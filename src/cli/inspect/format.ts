import { byteSize, hexLines, nameLabel, percent, visible } from "../../inspector/display/text.js";
import type {
  ClassView,
  Content,
  Link,
  ObjectView,
  Overview,
  Page,
  ReferrersView,
  Window,
} from "../../inspector/views.js";
import { counted, grouped } from "../../text/numbers.js";
import { stdoutColor as color } from "../colors.js";
import { table } from "../table.js";
import { indented, linkText, valueText, xmlText } from "./values.js";

export function formatOverview({ objects, bytes, unreachable, damage, names, classes, clusters }: Overview): string {
  const doubt = damage ? ", unless through a damaged record" : "";
  const garbage = unreachable === 0 ? "" : ` No name leads to ${grouped(unreachable)} of them${doubt}.`;
  // The name is last, where neither its width nor its direction can move the other columns.
  const nameRows = names.items.map(({ name, object }) => [object.$ref, visible(object.class), nameLabel(name)]);
  const classRows = classes.map((each) => [visible(each.name) + noteOn(each), each.objects, each.bytes]);
  const clusterRows = clusters.map(({ number, size, liveBytes, leakedBytes }) => {
    const shares = [liveBytes, leakedBytes].map((part) => percent(part, liveBytes + leakedBytes).padStart(4));
    return [number, size, ...shares];
  });
  return paragraphs(
    `${counted(objects, "object")} in ${byteSize(bytes)}.${garbage}`,
    names.size === 0 ? "No names." : lines(table(["identity", "class", "name"], nameRows), more(names, "name")),
    classes.length === 0 ? "No classes." : table(["class", "objects", "bytes"], classRows),
    clusters.length === 0 ? "No clusters." : table(["cluster", "bytes", "live", "leaked"], clusterRows),
  );
}

export function formatObject(view: ObjectView): string {
  const { at, content, outdated } = view;
  const fields = Object.entries(view.fields).map(([name, value]) => `${visible(name)}: ${valueText(value)}`);
  return lines(
    heading(view) + (at === undefined ? "" : `, at ${visible(at)}`),
    outdated ? color.dim("Stored by an earlier version of its class, and shown as it is stored.") : "",
    ...(at === undefined ? fields.map(indented) : []),
    content ? indented(contentText(content)) : "",
  );
}

export function formatReferrers(view: ObjectView, { path, referrers, incomplete }: ReferrersView): string {
  const steps = (path?.steps ?? []).map(({ object, via }) => `${linkText(object)}, in ${visible(via)}`);
  const unreachable = incomplete
    ? "No name leads to it, unless through a damaged record."
    : "No name leads to it, so `ozone gc` removes it once no client holds it.";
  if (path?.skipped) steps.splice(steps.length / 2, 0, color.dim(`… ${counted(path.skipped, "more step")}`));
  return paragraphs(
    heading(view),
    path ? lines(`Kept alive by the name ${valueText(path.name)}`, ...steps.map(indented)) : unreachable,
    lines(
      `Referred to by ${counted(referrers.size, "object")}`,
      ...referrers.items.map(({ object, via }) => `  ${linkText(object)}, in ${visible(via)}`),
      more(referrers, "object"),
    ),
  );
}

export function formatClass(view: ClassView, objects: Page<Link>): string {
  const ancestors = view.ancestors.map(({ name }) => ` extends ${visible(name)}`).join("");
  const fields = view.fields.map(({ name, scope, type }) => [visible(name), scope, visible(type)]);
  const methods = view.methods.flatMap(({ name, signatures, lock }) =>
    (signatures.length > 0 ? signatures : [""]).map((signature) => [lock, visible(name + signature)]),
  );
  return paragraphs(
    `${color.bold(visible(view.name))}${ancestors}, version ${view.version}${noteOn(view)}`,
    fields.length === 0 ? "" : table(["field", "scope", "type"], fields),
    methods.length === 0 ? "" : table(["lock", "method"], methods),
    lines(counted(objects.size, "object"), ...objects.items.map(linkText).map(indented), more(objects, "object")),
  );
}

function heading({ class: name, identity, names }: ObjectView): string {
  const named = names.length === 0 ? "" : `, named ${names.map(valueText).join(", ")}`;
  return `${color.bold(visible(name))} ${color.cyan(visible(identity))}${named}`;
}

function contentText(content: Content): string {
  if (content.kind === "xml") return xmlText(content.node);
  if (content.kind === "text") return lines(visible(content.text, "\n\t"), extent(content, "character"));
  if (content.kind === "bytes") return lines(...hexLines(content.base64, content.from), extent(content, "byte"));
  const rows = content.items.map(({ position, key, value }) =>
    key === undefined ? `${color.dim(`${position}:`)} ${valueText(value)}` : `${valueText(key)} => ${valueText(value)}`,
  );
  return lines(...rows, extent(content, "entry", "entries"));
}

function noteOn({ kind, removed }: Pick<ClassView, "kind" | "removed">): string {
  return removed ? " (removed)" : kind === "value" ? " (value class)" : "";
}

function extent({ size, from, next }: Window, one: string, many?: string): string {
  if (from > 0 && from >= size) return color.dim(`${counted(size, one, many)}, so --from ${from} is past the end`);
  return color.dim(counted(size, one, many) + (next === undefined ? "" : `. For more: --from ${next}`));
}

function more(window: Window, noun: string): string {
  return window.next === undefined && window.from === 0 ? "" : extent(window, noun);
}

function lines(...parts: string[]): string {
  return parts.filter(Boolean).join("\n");
}

function paragraphs(...parts: string[]): string {
  return parts.filter(Boolean).join("\n\n");
}
