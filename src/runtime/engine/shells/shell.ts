import type { ObjectType } from "../classes/object-type.js";
import type { Cell } from "../objects/cell.js";
import { Host, link } from "../objects/link.js";
import { active, currentRun } from "./active-run.js";

/**
 * A shell stands for a stored object inside methods. It has the class's prototype and an own accessor for each field,
 * so `instanceof`, spreading and `Object.keys` work as they do on an instance, and it loads when a field is first used.
 */

export function shellOf(cell: Cell): object {
  if (cell.object !== undefined) return cell.object;
  const shell: object = Object.create(cell.type.prototype);
  link(shell, cell);
  cell.object = Object.preventExtensions(addAccessors(shell, cell));
  return shell;
}

/** From version 12, V8 keeps an object that has lost properties as a hash table. */
const REMADE_FIELD_BYTES = Number.parseInt(process.versions.v8, 10) >= 12 ? 104 : 0;

/**
 * Makes a stored newborn its own shell, so that whoever kept the instance has what a loaded object would be. Nobody
 * keeps a collection's node, and an instance that has frozen or sealed itself cannot be remade: those get a new shell.
 */
export function turnIntoShell(cell: Cell): void {
  const instance = cell.object as object;
  const { kind, keys } = cell.type;
  let isBare = kind === "object" && Object.isExtensible(instance);
  // Last first, which V8 can do by going back to an earlier hidden class.
  for (let index = keys.length - 1; isBare && index >= 0; index--) {
    isBare = Reflect.deleteProperty(instance, keys[index] as string);
  }
  if (isBare) {
    Object.preventExtensions(addAccessors(instance, cell));
    cell.extraShellBytes = REMADE_FIELD_BYTES * keys.length;
  } else {
    Object.freeze(instance);
    cell.object = undefined;
  }
}

type AddAccessors = NonNullable<ObjectType["addAccessors"]>;

/** Every database in a process uses the same accessors for a class. With others, V8 would give its shells a slow form. */
const compiled = new WeakMap<object, Map<string, AddAccessors>>();

export function addAccessors(object: object, cell: Cell): object {
  cell.type.addAccessors ??= accessorsFor(cell.type);
  cell.type.addAccessors(object, cell);
  return object;
}

function accessorsFor(type: ObjectType): AddAccessors {
  const source = accessorSource(type);
  const known = compiled.get(type.prototype) ?? new Map<string, AddAccessors>();
  const add = known.get(source) ?? new Function("Host", "active", "touch", source)(Host, active, touch);
  compiled.set(type.prototype, known.set(source, add));
  return add;
}

export function touch(cell: Cell): Cell {
  return (active.run ?? currentRun(cell.label)).touch(cell);
}

/**
 * Each class gets accessors of its own, with its own private field for the cell. Shared ones would see objects of every
 * class, and V8 would stop inlining them.
 */
function accessorSource({ name, keys, fields, transients }: ObjectType): string {
  const start = "let cell = this.#cell; if (cell.readyFor !== active.number) cell = touch(cell);";
  const property = (key: string, get: string, set: string): [string, string] => [
    key,
    `[${JSON.stringify(key)}, { enumerable: true, get() { ${start} ${get} }, set(value) { ${start} ${set} } }]`,
  ];
  const stored = fields.map((field, slot) => {
    const opened = field.entries
      ? `active.run.openEntries(cell, ${slot})`
      : `active.run.openField(cell, ${slot}, value)`;
    const get = `const value = cell.values[${slot}]; return typeof value === "object" && value !== null ? ${opened} : value;`;
    return property(field.name, get, `active.run.assignField(cell, ${slot}, value);`);
  });
  const kept = transients.map((field, slot) => {
    const place = `active.run.transientsOf(cell)[${slot}]`;
    return property(field.name, `return ${place};`, `${place} = value;`);
  });
  const properties = new Map([...stored, ...kept]);
  // The label keeps V8 from giving classes with the same fields one copy of this code.
  return `"use strict"; ${JSON.stringify(name)};
    class Shell extends Host {
      #cell;
      constructor(object, cell) { super(object); this.#cell = cell; }
      static properties = [${keys.map((key) => properties.get(key)).join(",\n")}];
    }
    return (object, cell) => {
      new Shell(object, cell);
      for (const property of Shell.properties) Reflect.defineProperty(object, property[0], property[1]);
    };`;
}
