/** Modules that import each other work only if the right one is loaded first, which is often a barrel. */
import { ts } from "ts-morph";
import { type EagerUse, eagerUsesOf } from "./eager-uses.js";
import type { Project } from "./index.js";
import { type Link, linksOf } from "./run-time-imports.js";

type Cycle = ReadonlySet<ts.SourceFile>;

/** What it costs to use a name too early. Code that is called may not reach the use, and ES modules need no barrel to be ready. */
const COSTS = { direct: 1e6, called: 1e3, commonJs: 1 };

export class LoadOrder {
  private readonly links = new Map<ts.SourceFile, Link[]>();
  private readonly uses = new Map<ts.SourceFile, EagerUse[]>();

  constructor(private readonly project: Project) {}

  /** The modules to load before `imported`, one for each cycle. None, if that order is as good as any. */
  entriesFor(imported: readonly ts.SourceFile[]): ts.SourceFile[] {
    const cycles = this.cyclesFrom(imported);
    const entries = [...cycles].map(([first, cycle]) => this.bestEntry(cycle, first));
    return entries.every((entry) => cycles.has(entry)) ? [] : entries;
  }

  /** By the module at which each is entered. A cycle comes after those that it imports. */
  private cyclesFrom(imported: readonly ts.SourceFile[]): Map<ts.SourceFile, Cycle> {
    const cycles = new Map<ts.SourceFile, Cycle>();
    const open: ts.SourceFile[] = [];
    const depths = new Map<ts.SourceFile, number>();
    const visit = (file: ts.SourceFile): number => {
      const known = depths.get(file);
      if (known !== undefined) return known;
      const depth = open.push(file) - 1;
      depths.set(file, depth);
      const reach = Math.min(depth, ...this.linksOf(file).map(({ target }) => visit(target)));
      if (reach < depth) return reach;
      const members = open.splice(depth);
      for (const member of members) depths.set(member, Number.POSITIVE_INFINITY);
      if (members.length > 1) cycles.set(file, new Set(members));
      return Number.POSITIVE_INFINITY;
    };
    for (const file of imported) visit(file);
    return cycles;
  }

  private bestEntry(cycle: Cycle, first: ts.SourceFile): ts.SourceFile {
    const reExports = (file: ts.SourceFile): number => file.statements.filter(ts.isExportDeclaration).length;
    let best = { entry: first, cost: this.costOf(cycle, first) };
    for (const entry of [...cycle].sort((a, b) => reExports(b) - reExports(a))) {
      if (best.cost === 0) break;
      const cost = this.costOf(cycle, entry);
      if (cost < best.cost) best = { entry, cost };
    }
    return best.entry;
  }

  /** Loads the cycle as Node would, and adds up what is used before it is there. */
  private costOf(cycle: Cycle, entry: ts.SourceFile): number {
    const loadedBy = new Map<ts.SourceFile, ts.SourceFile[]>();
    const done = new Set<ts.SourceFile>();
    const isDone = (file: ts.SourceFile): boolean => done.has(file) || !cycle.has(file);
    let cost = 0;
    const load = (file: ts.SourceFile): void => {
      if (loadedBy.has(file) || !cycle.has(file)) return;
      const loaded: ts.SourceFile[] = [];
      loadedBy.set(file, loaded);
      for (const { statement, target } of this.linksOf(file)) {
        load(target);
        loaded.push(target);
        // In CommonJS, `export *` copies only the names that are there by then.
        if (exportsAll(statement) && !isDone(target) && target.statements.some(exportsAll)) cost += COSTS.commonJs;
      }
      for (const { symbol, home, through, isDirect } of this.usesOf(file)) {
        if (home === file) continue;
        const isPassedOn = isDone(through) || loadedBy.get(through)?.some((each) => this.exports(each, symbol));
        if (!isDone(home)) cost += isDirect ? COSTS.direct : COSTS.called;
        else if (!isPassedOn) cost += COSTS.commonJs;
      }
      done.add(file);
    };
    load(entry);
    return cost;
  }

  private exports(file: ts.SourceFile, symbol: ts.Symbol): boolean {
    const { checker } = this.project;
    const module = checker.getSymbolAtLocation(file);
    return !!module && checker.getExportsOfModule(module).some((each) => this.project.target(each) === symbol);
  }

  private linksOf(file: ts.SourceFile): Link[] {
    const isSource = ({ target }: Link): boolean =>
      !target.isDeclarationFile && this.project.originOf(target) === "user";
    const links = this.links.get(file) ?? linksOf(this.project, file).filter(isSource);
    this.links.set(file, links);
    return links;
  }

  private usesOf(file: ts.SourceFile): EagerUse[] {
    const uses = this.uses.get(file) ?? eagerUsesOf(this.project, file);
    this.uses.set(file, uses);
    return uses;
  }
}

function exportsAll(statement: ts.Node): boolean {
  return ts.isExportDeclaration(statement) && !statement.exportClause && !statement.isTypeOnly;
}
