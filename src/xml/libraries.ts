import { createRequire } from "node:module";

interface Libraries {
  fontoxpath: typeof import("fontoxpath");
  "iconv-lite": typeof import("iconv-lite");
  parse5: typeof import("parse5");
  saxes: typeof import("saxes");
}

const loaded: Partial<Libraries> = {};

/** Every database has the XML classes, and few programs use them. Methods cannot wait, so this loads at once. */
export function library<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  loaded[name] ??= createRequire(import.meta.url)(name);
  return loaded[name] as Libraries[Name];
}
