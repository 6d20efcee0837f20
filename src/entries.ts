import * as codegen from "./codegen.js";
import * as index from "./index.js";
import * as libraries from "./libraries.js";
import { VERSION } from "./version.js";
import * as xml from "./xml/index.js";

const own = {
  entries: { "ozone-db": index, "ozone-db/codegen": codegen, "ozone-db/xml": xml },
  useLibraryLoaders: libraries.useLibraryLoaders,
};
const registry = globalThis as { [key: symbol]: typeof own | undefined };
const key = Symbol.for(`ozone-db ${VERSION}`);
registry[key] ??= own;

/**
 * What the package exports, by specifier. A process can load it twice, as an ES module and as CommonJS,
 * and one copy would refuse the other's classes. So every copy of one version exports the first that was loaded.
 */
export const entries: typeof own.entries = registry[key].entries;
export const useLibraryLoaders: typeof own.useLibraryLoaders = registry[key].useLibraryLoaders;
