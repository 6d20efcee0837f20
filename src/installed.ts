import { createRequire } from "node:module";

/** Looks among the packages that are installed beside Ozone, in a way that bundlers leave alone. */
export function amongInstalled<T>(look: (load: NodeJS.Require) => T, onFailure: (cause: unknown) => T): T {
  try {
    // A CommonJS bundle has no `import.meta.url`, and esbuild warns of that anywhere but in a `try`.
    return look(createRequire(import.meta.url ?? __filename));
  } catch (cause) {
    return onFailure(cause);
  }
}
