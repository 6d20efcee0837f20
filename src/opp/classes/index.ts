import { ts } from "ts-morph";
import type { Context } from "../context.js";
import { renamedFromOf, schemaVersionOf } from "./annotations.js";
import { ancestorsOf, type StoredClass } from "./catalog.js";
import { checkDeclaration, checkNamesAreUnique, remedyForBase, warnOfUndecided } from "./class-rules.js";
import { databaseImportChain, reportLoadsDatabase } from "./client-imports.js";
import { checkCodecs, clientCodecsOf } from "./codec-rules.js";
import type { FoundCodec } from "./codecs.js";
import { type CompiledClass, readCompiledClass } from "./compiled-class.js";
import { checkDecorators } from "./decorators.js";
import { isErrorClass } from "./error-classes.js";
import { isErased, readFields } from "./fields.js";
import { checkMembers } from "./member-rules.js";
import { hasModifier } from "./members.js";
import { readConstructors, readMethods } from "./methods.js";
import type { ReadClass } from "./model.js";
import { spareClasses, valuesHeldBy, valuesNamedBy } from "./reach.js";
import { checkTags } from "./tag-rules.js";
import { checkUse, type Use, usesOf } from "./uses.js";

/** Every class that the generated code lists, checked. Bases come before their subclasses. */
export class Model {
  readonly classes: readonly ReadClass[];
  readonly values: readonly ReadClass[];
  /** The value classes that a client may send or receive. */
  readonly clientValues: readonly ReadClass[];
  readonly clientCodecs: readonly FoundCodec[];
  private readonly read = new Map<StoredClass, ReadClass>();
  private readonly uses = new Map<StoredClass, readonly Use[]>();

  constructor(private readonly context: Context) {
    const wanted = new Set(context.catalog.declared);
    for (const stored of wanted) {
      if (stored.isBuiltIn) continue;
      for (const reached of this.add(stored)) wanted.add(reached);
    }
    for (const { stored } of spareClasses(context, [...this.read.values()], (each) => this.uses.get(each) ?? [])) {
      context.diagnostics.withdraw(stored.declaration);
      this.read.delete(stored);
      this.uses.delete(stored);
    }
    warnOfUndecided(context);
    checkCodecs(context, [...this.read.values()]);
    checkNamesAreUnique(context, [...this.read.values()]);
    const byName = [...this.read.keys()].sort((a, b) => (a.name < b.name ? -1 : 1));
    const basesFirst = new Set(byName.flatMap((stored) => [...ancestorsOf(stored).reverse(), stored]));
    const all = [...basesFirst].flatMap((stored) => this.read.get(stored) ?? []);
    this.classes = all.filter((each) => each.kind === "database");
    this.values = all.filter((each) => each.kind === "value");
    this.clientValues = this.findClientValues();
    const uses = [...this.classes, ...this.clientValues].flatMap(({ stored }) => this.uses.get(stored) ?? []);
    this.clientCodecs = clientCodecsOf(
      context,
      this.classes,
      uses.filter((use) => use.reachesClients),
    );
  }

  /** The plain classes that the diagnostics ask to have tagged `@value`. */
  get untagged(): ts.Symbol[] {
    const { contents, project } = this.context;
    const refusals = [...this.uses.values()].flat().flatMap(({ type }) => contents.of(type).refusals);
    const bases = this.values.map((read) => remedyForBase(project, read));
    return [...refusals, ...bases].flatMap((remedy) => remedy?.untagged ?? []);
  }

  /** The class and those of its ancestors that are not built in, base first. */
  lineageOf(stored: StoredClass): ReadClass[] {
    return [...ancestorsOf(stored).reverse(), stored].flatMap((each) => this.read.get(each) ?? []);
  }

  /** The value classes that `owner` may hold or exchange, with their bases and subclasses. */
  valuesUsedBy(owner: ReadClass): ReadClass[] {
    return this.valuesReachedFrom(this.uses.get(owner.stored) ?? []).values;
  }

  codecsUsedBy(owner: ReadClass): FoundCodec[] {
    const uses = [owner, ...this.valuesUsedBy(owner)].flatMap(({ stored }) => this.uses.get(stored) ?? []);
    return uses.flatMap(({ type }) => [...this.context.contents.of(type).codecs]);
  }

  /** Reads and checks one class, and gives the classes that it refers to. */
  private add(stored: StoredClass): StoredClass[] {
    const { context } = this;
    const isDatabaseClass = stored.kind === "database";
    const compiled = readCompiledClass(context, stored);
    const read: ReadClass = {
      ...stored,
      stored,
      source: context.exports.find(stored.symbol),
      abstract: hasModifier(stored.declaration, ts.ModifierFlags.Abstract),
      schemaVersion: schemaVersionOf(context, stored, compiled),
      renamedFrom: renamedFromOf(context, stored.declaration),
      fields: readFields(context, stored, compiled),
      methods: isDatabaseClass ? readMethods(context.checker, stored) : [],
      constructors: isDatabaseClass ? readConstructors(context.checker, stored) : [],
    };
    const uses = usesOf(read);
    this.read.set(stored, read);
    this.uses.set(stored, uses);
    checkDeclaration(context, read);
    checkMembers(context, stored);
    checkTags(context, stored);
    checkDecorators(context, stored);
    for (const use of uses) checkUse(context, use);
    const named = uses.flatMap((use) => [...context.contents.of(use.type).classes]);
    return compiled ? [...named, ...this.heldUnseenBy(read, compiled)] : named;
  }

  /** The classes of its package that its code mentions, since a field whose type was erased may hold any of them. */
  private heldUnseenBy(read: ReadClass, compiled: CompiledClass): StoredClass[] {
    const { catalog, checker, exports } = this.context;
    if (!read.fields.some((field) => isErased(field.declaration))) return [];
    const words = new Set(compiled.file.text.match(/[\p{ID_Continue}$]+/gu));
    return exports
      .besides(read.symbol)
      .flatMap((symbol) => catalog.classOf(checker.getDeclaredTypeOfSymbol(symbol)) ?? [])
      .filter(({ name }) => words.has(name));
  }

  private findClientValues(): ReadClass[] {
    const exposed = this.classes.flatMap((each) => this.uses.get(each.stored) ?? []);
    const sent = exposed.filter((use) => use.reachesClients);
    const { values: named, isOpen } = this.valuesReachedFrom(sent);
    const held = this.valuesReachedFrom(sent, valuesHeldBy).values;
    // Any method may throw any error, though no signature says so.
    const errors = this.values.filter((value) => isErrorClass(this.context, value));
    const thrown = this.valuesReachedFrom(errors.flatMap((each) => this.uses.get(each.stored) ?? []));
    return this.values.filter((value) => {
      const isNeeded = held.includes(value) && !errors.includes(value);
      const mayBeThrown = errors.includes(value) || thrown.values.includes(value) || thrown.isOpen;
      if (!named.includes(value) && !isOpen && !mayBeThrown) return false;
      const chain = databaseImportChain(this.context, value.declaration.getSourceFile(), this.classes);
      if (chain && isNeeded) reportLoadsDatabase(this.context, value, chain, this.classes);
      return !chain;
    });
  }

  private valuesReachedFrom(start: readonly Use[], step = valuesNamedBy): { values: ReadClass[]; isOpen: boolean } {
    const uses = new Set(start);
    const reached = new Set<StoredClass>();
    let isOpen = false;
    for (const use of uses) {
      isOpen ||= this.context.contents.of(use.type).isOpen;
      for (const each of step(this.context, use)) {
        reached.add(each);
        for (const inner of this.uses.get(each) ?? []) uses.add(inner);
      }
    }
    return { values: this.values.filter((value) => reached.has(value.stored)), isOpen };
  }
}
