import { clone } from "../../fixtures/differential/src/values.js";
import { World } from "../../fixtures/differential/src/world.js";

/** The same classes with no database, and the few rules of docs/classes.md that plain objects do not follow alone. */
export class PlainWorld {
  private readonly committed = [];
  private world;
  private names;
  private greeted;

  constructor() {
    this.restart();
  }

  /** Gives `{ value }` or `{ error }`. A program that ends by failing, or by writing when read-only, has no effect. */
  run(program) {
    const [name, number] = program.at(-1);
    if (name === "fail") return { error: `failed with ${number}` };
    if (name === "scribble") return { error: "OZONE_READ_ONLY" };
    this.committed.push(program);
    return { value: this.call(program) };
  }

  /** Gives what some programs would, and undoes them by starting again from nothing. */
  rehearse(programs) {
    const { length } = this.committed;
    const outcomes = programs.map((program) => this.run(program));
    this.committed.length = length;
    this.restart();
    return outcomes;
  }

  private restart() {
    this.names = new Map([["world", undefined]]);
    this.greeted = new Set();
    this.world = Object.assign(new World(), { database: () => this.database });
    for (const program of this.committed) this.call(program);
  }

  private call(program) {
    const results = this.world.run(-1, clone(program));
    for (const thing of this.world.things.values()) {
      if (!this.greeted.has(thing)) thing.onCreate?.();
      this.greeted.add(thing);
    }
    // When a call ends, each object owns a private copy of its plain values.
    for (const thing of this.world.things.values()) Object.assign(thing, clone({ ...thing }));
    return results;
  }

  private readonly database = {
    objectForName: (name) => this.names.get(name),
    objectNames: () => [...this.names.keys()].sort(),
    nameObject: (object, name) => {
      if (name !== null) this.names.set(name, object);
      else for (const [each, holder] of this.names) if (holder === object) this.names.delete(each);
    },
    deleteObject: (object) => {
      object.onDelete?.();
      this.database.nameObject(object, null);
    },
    copyObject: (object) => {
      const { memo: _memo, envy: _envy, enviers: _enviers, ...fields } = object;
      const copy = Object.assign(new object.constructor(0), clone(fields));
      this.greeted.add(copy);
      return copy;
    },
  };
}
