/** Turns the flags of `ozone xml` into the library's options. */
import { UsageError } from "../../errors.js";
import type { SerializeOptions } from "../../xml/serialize/index.js";

export interface OutputFlags {
  readonly method?: SerializeOptions["method"];
  readonly encoding?: string;
  readonly indent?: string;
  readonly lineEnding?: "lf" | "crlf";
  /** False with `--no-declaration`. */
  readonly declaration: boolean;
  readonly canonical?: boolean;
  readonly emptyElements?: SerializeOptions["emptyElements"];
}

export interface QueryFlags {
  readonly ns?: string[];
  readonly var?: string[];
}

export type Bindings = Record<"namespaces" | "variables", Record<string, string>>;

export function serializeOptionsOf(flags: OutputFlags): SerializeOptions {
  const { method, encoding, canonical, emptyElements } = flags;
  return {
    method,
    encoding,
    canonical,
    emptyElements,
    indent: indentOf(flags.indent),
    lineEnding: flags.lineEnding && ({ lf: "\n", crlf: "\r\n" } as const)[flags.lineEnding],
    declaration: flags.declaration ? undefined : false,
  };
}

export function queryOptionsOf(flags: QueryFlags): Bindings {
  return {
    namespaces: pairsOf(flags.ns, "--ns takes prefix=uri"),
    variables: pairsOf(flags.var, "--var takes name=value"),
  };
}

function indentOf(flag: string | undefined): number | string | undefined {
  if (flag === undefined) return undefined;
  if (/^\d\d?$/.test(flag)) return Number(flag);
  if (flag === "tab") return "\t";
  throw new UsageError(`--indent takes a number of spaces, or tab, but not "${flag}".`);
}

function pairsOf(flags: readonly string[] = [], usage: string): Record<string, string> {
  return Object.fromEntries(
    flags.map((flag) => {
      const at = flag.indexOf("=");
      if (at < 0) throw new UsageError(`${usage}, but "${flag}" has no "=".`);
      return [flag.slice(0, at), flag.slice(at + 1)];
    }),
  );
}
