/** The classes were edited, and `ozone opp` was not run again. */
import { expect, test } from "vitest";
import { defineClasses, defineProxies, OzoneProxy } from "../../src/codegen.js";
import { OzoneObject, openDatabase } from "../../src/index.js";

const STAMP = { format: 1, fingerprint: "stale" };
const stale = (cause) =>
  expect.objectContaining({ code: "OZONE_SCHEMA", message: expect.stringMatching(`${cause}.*ozone opp`) });

test.each(["classes", "values"])("%s that are gone, or have another version, are refused", (kind) => {
  const define = (seat) => () =>
    defineClasses({ ...STAMP, classes: [], values: [], [kind]: [{ name: "Seat", fields: [], methods: [], ...seat }] });
  class Seat extends OzoneObject {
    static schemaVersion = 2;
  }
  expect(define({ class: undefined })).toThrow(stale("Seat is no longer exported"));
  expect(define({ class: Seat })).toThrow(stale("Seat has schemaVersion 2, but the generated code has 1"));
  expect(define({ class: Seat, schemaVersion: 2 })).not.toThrow();
  // A subclass has a version of its own, whatever static it inherits.
  expect(define({ class: class extends Seat {} })).not.toThrow();
});

test("a call of a method or getter that is gone says to generate again", async () => {
  class Seat extends OzoneObject {}
  class SeatProxy extends OzoneProxy {
    call(name) {
      return this.$call(name, []);
    }
  }
  const methods = [
    { name: "book", lock: "WRITE", signatures: [[]] },
    { name: "price", lock: "READ", signatures: [[]], getter: true },
  ];
  const seat = { name: "Seat", class: Seat, fields: [], constructors: [[]], methods };
  defineProxies({ ...STAMP, proxies: { Seat: SeatProxy }, values: {} });
  const db = await openDatabase("ozonedb:memory", {
    classes: defineClasses({ ...STAMP, classes: [seat], values: [] }),
  });
  const proxy = await db.createObject(SeatProxy);
  for (const { name } of methods)
    await expect(proxy.call(name)).rejects.toEqual(stale(`Seat.${name} is in the generated`));
  await db.close();
});
