// webpack replaces an imported `createRequire` with `undefined` wherever it cannot follow it.
import Module from "node:module";

/** Jest has a subclass of `Module`, whose `require` cannot load ES modules, and gives packages the test's fake timers. */
export function nodesOwnRequire(from: string | URL): NodeJS.Require {
  return ((Object.getPrototypeOf(Module) as Partial<typeof Module>).createRequire ?? Module.createRequire)(from);
}

/** Looks among the packages that are installed beside Ozone, in a way that bundlers leave alone. */
export function amongInstalled<T>(
  look: (load: NodeJS.Require) => T,
  onFailure: (cause: unknown) => T,
  create: typeof nodesOwnRequire = nodesOwnRequire,
): T {
  try {
    // A CommonJS bundle has no `import.meta.url`, and esbuild warns of that anywhere but in a `try`.
    return look(create(import.meta.url ?? __filename));
  } catch (cause) {
    return onFailure(cause);
  }
}
