import Module from "node:module";
import { hasCode, OzoneError } from "./errors.js";
import { amongInstalled, nodesOwnRequire } from "./installed.js";

interface Libraries {
  fontoxpath: typeof import("fontoxpath");
  "iconv-lite": typeof import("iconv-lite");
  parse5: typeof import("parse5");
  saxes: typeof import("saxes");
}

export type LibraryLoaders = { readonly [Name in keyof Libraries]: () => Libraries[Name] };

const loaded: Partial<Libraries> = {};
let loaders: LibraryLoaders | undefined;

/** The built "ozone-db/xml" calls this, so that a bundle holds the libraries only if its program imports that. */
export function useLibraryLoaders(given: LibraryLoaders): void {
  loaders = given;
}

/** Every database has the XML classes, and few programs use them. Methods cannot wait, so this loads at once. */
export function library<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  try {
    // A library must share this realm if it can, because it tests what it is given with `instanceof`.
    loaded[name] ??= loaders ? withGlobalRequire(loaders[name]) : installed(name, Module.createRequire);
  } catch (error) {
    // Jest cannot require an ES module, such as parse5.
    if (!hasCode(error, "ERR_REQUIRE_ESM") && (error as Error).name !== "SyntaxError") throw error;
    loaded[name] = installed(name, nodesOwnRequire);
  }
  return loaded[name] as Libraries[Name];
}

function installed<Name extends keyof Libraries>(name: Name, create: typeof nodesOwnRequire): Libraries[Name] {
  return amongInstalled(
    (load) => load(name),
    (cause) => {
      if ((cause as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw cause;
      const advice = 'In a bundled program, add `import "ozone-db/xml"`. Otherwise install ozone-db again.';
      throw new OzoneError("OZONE_IO", `The package ${name}, which XML needs, cannot be found. ${advice}`, { cause });
    },
    create,
  );
}

/** In an ES module bundle, the libraries' own `require` of Node's modules works only if there is a global one. */
function withGlobalRequire<T>(load: () => T): T {
  if ("require" in globalThis) return load();
  Reflect.set(globalThis, "require", Module.createRequire(process.execPath));
  try {
    return load();
  } finally {
    Reflect.deleteProperty(globalThis, "require");
  }
}
