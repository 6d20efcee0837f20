import type { ts } from "ts-morph";
import type { Export } from "../project/exports.js";
import { PACKAGE_NAME, type Project } from "../project/index.js";
import { LoadOrder } from "../project/load-order.js";
import { CODE_STAMP } from "../stamp.js";
import { specifierWriter } from "./specifiers.js";
import { isAsciiIdentifier, memberName } from "./syntax.js";

const CODEGEN = `${PACKAGE_NAME}/codegen`;

export type Meaning = "type" | "value";

interface Binding {
  readonly local: string;
  meaning: Meaning;
}

/** The names of one generated file. It imports what is asked for, under names that never collide. */
export class ModuleScope {
  private readonly imports = new Map<string, Map<string, Binding>>();
  private readonly loaded = new Map<string, ts.SourceFile>();
  private readonly specifierOf: (file: ts.SourceFile) => string;
  private readonly taken: Set<string>;
  private readonly globals = new Set<string>();

  /** `reserved` are the names that the file declares itself. */
  constructor(
    private readonly project: Project,
    reserved: Iterable<string>,
  ) {
    this.specifierOf = specifierWriter(project);
    this.taken = new Set(reserved);
  }

  import(source: Export, preferredName: string, meaning: Meaning): string {
    const specifier = typeof source.module === "string" ? source.module : this.specifierOf(source.module);
    const bindings = this.imports.get(specifier) ?? new Map<string, Binding>();
    const isNamed = source.name !== "default" && isAsciiIdentifier(source.name);
    const binding = bindings.get(source.name) ?? {
      local: this.declare(isNamed ? source.name : preferredName),
      meaning,
    };
    if (meaning === "value") binding.meaning = meaning;
    if (meaning === "value" && typeof source.module !== "string") this.loaded.set(specifier, source.module);
    this.imports.set(specifier, bindings.set(source.name, binding));
    return [binding.local, ...(source.members ?? [])].join(".");
  }

  codegen(name: string, meaning: Meaning): string {
    return this.import({ module: CODEGEN, name }, name, meaning);
  }

  global(name: string): string {
    if (this.taken.has(name)) return `globalThis.${name}`;
    this.globals.add(name);
    return name;
  }

  declare(preferredName: string): string {
    let name = preferredName;
    for (let count = 2; this.taken.has(name) || this.globals.has(name); count++) name = `${preferredName}_${count}`;
    this.taken.add(name);
    return name;
  }

  /** The whole file: its stamp, the imports that `blocks` asked for, and the blocks. */
  file(blocks: readonly string[]): string {
    const order = (specifier: string): string => `${specifier.startsWith(".") ? 1 : 0}${specifier}`;
    const sorted = [...this.imports].sort(([a], [b]) => (order(a) < order(b) ? -1 : 1));
    const entries = new LoadOrder(this.project)
      .entriesFor(sorted.flatMap(([specifier]) => this.loaded.get(specifier) ?? []))
      .map(
        (file) =>
          `import ${JSON.stringify(this.specifierOf(file))}; // Its modules import each other, so it goes first.`,
      );
    const statements = sorted.flatMap(([specifier, bindings]) =>
      clausesOf(bindings).map((clause) => `import ${clause} from ${JSON.stringify(specifier)};`),
    );
    const firstOwn = statements.findIndex((statement) => statement.includes(' from ".'));
    statements.splice(firstOwn, 0, ...entries);
    return `${[[CODE_STAMP, ...statements].join("\n"), ...blocks].join("\n\n").replaceAll("\r\n", "\n")}\n`;
  }
}

/** Types get a statement of their own: `import { type A }` would still load the module. */
function clausesOf(bindings: ReadonlyMap<string, Binding>): string[] {
  const sorted = [...bindings].sort(([a], [b]) => (a < b ? -1 : 1));
  return (["type", "value"] as const).flatMap((meaning) => {
    const whole: string[] = [];
    const named: string[] = [];
    for (const [name, { local }] of sorted.filter(([, binding]) => binding.meaning === meaning)) {
      if (name === "*" || name === "default") whole.push(name === "*" ? `* as ${local}` : local);
      else named.push(name === local ? name : `${memberName(name)} as ${local}`);
    }
    const clauses = named.length > 0 ? [...whole, `{ ${named.join(", ")} }`] : whole;
    return clauses.map((clause) => (meaning === "type" ? `type ${clause}` : clause));
  });
}
