import * as codegen from "./codegen.js";
import * as index from "./index.js";
import { VERSION } from "./version.js";
import * as xml from "./xml/index.js";

export { useLibraryLoaders } from "./libraries.js";

const own = { "ozone-db": index, "ozone-db/codegen": codegen, "ozone-db/xml": xml };
const registry = globalThis as { [key: symbol]: typeof own | undefined };
const key = Symbol.for(`ozone-db ${VERSION}`);
registry[key] ??= own;

/**
 * What the package exports, by specifier. A process can load it twice, as tsx does when it mixes `import` and `require`,
 * and one copy would refuse the other's classes. So every copy of one version exports the first that was loaded.
 */
export const entries: typeof own = registry[key];
