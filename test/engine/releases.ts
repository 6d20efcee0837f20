/** Opens one store with the classes of one release after another. */
import { defineClasses } from "../../src/codegen.js";
import { OzoneObject, OzoneTreeMap } from "../../src/index.js";
import { decodePlain, encodePlain } from "../../src/runtime/codec/index.js";
import { Engine, Session } from "../../src/runtime/engine/index.js";
import { Operation, plainFailure } from "../../src/runtime/protocol/index.js";

export const text = { schema: { type: "string" } };
export const number = { schema: { type: "number" } };
export const optional = { schema: {}, optional: true };
export const initial = (make) => ({ schema: {}, hasInitial: true, initial: make });

let script = () => {};
class Runner extends OzoneObject {
  run() {
    return script(this);
  }
  look() {
    return script(this);
  }
}
const RUNNER = {
  name: "Runner",
  class: Runner,
  fields: [{ name: "kept", scope: "public", schema: {} }],
  constructors: [[]],
  methods: [
    { name: "run", lock: "WRITE", signatures: [[]] },
    { name: "look", lock: "READ", readonly: true, signatures: [[]] },
  ],
  provenReaders: ["look"],
};

/** Opens a store with one release's classes, given as `{ Name: { fields, onUpgrade, value, ...definition } }`. */
export async function release(store, models, options = {}) {
  const types = { OzoneTreeMap };
  const definitions = Object.entries(models).map(([name, { fields = {}, onUpgrade, value, ...rest }]) => {
    types[name] = class extends (types[rest.superclass] ?? (value ? Object : OzoneObject)) {};
    if (onUpgrade) types[name].prototype.onUpgrade = onUpgrade;
    const list = Object.entries(fields).map(([field, model]) => ({ name: field, scope: "public", ...model }));
    return { name, class: types[name], fields: list, constructors: [], methods: [], value, ...rest };
  });
  const [classes, values] = [definitions.filter((each) => !each.value), definitions.filter((each) => each.value)];
  const engine = await Engine.open(
    store,
    defineClasses({ format: 1, fingerprint: "", classes: [RUNNER, ...classes], values }),
    options,
  );
  const send = (operation, target, member, args) =>
    new Promise((resolve, reject) =>
      new Session(engine).send(
        { operation, transaction: 0, target, member, payload: encodePlain(args, "") },
        (reply) => (reply.failed ? reject(plainFailure(reply)) : resolve(decodePlain(reply.payload))),
      ),
    );
  const { id } = await send(Operation.root, 0, "Runner", ["runner"]);
  const run = (given, method = "run") => {
    script = given;
    return send(Operation.call, id, method, []);
  };
  const make = (name, fields) => Object.assign(new types[name](), fields);
  return {
    engine,
    types,
    run,
    make,
    keep: (name, fields) => run((runner) => void Object.assign(runner, { kept: make(name, fields) })),
    read: () => run((runner) => ({ ...runner.kept })),
  };
}
