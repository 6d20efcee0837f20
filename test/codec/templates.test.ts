import { describe, expect, test } from "vitest";
import { ByteWriter } from "../../src/runtime/codec/byte-writer.js";
import {
  bytesOf,
  decodePlain,
  detached,
  Encoder,
  encodePlain,
  encodeSlots,
  Packed,
  PLAIN,
  Reference,
  Tag,
} from "../../src/runtime/codec/index.js";
import { manyShapes, RandomValues } from "../support/random-values.js";
import { nested } from "../support/values.js";

const REFERENCES = [new Reference(17, 3), new Reference(2 ** 40, 300)];
const hex = (value) => encodePlain(value, "value").toString("hex");

function pack(value) {
  const payload = new Encoder(PLAIN).payload(value, "value");
  return payload instanceof Packed ? payload : new Packed(payload.toString("latin1"));
}

function expectAsEncoded(value) {
  const bytes = encodePlain(value, "value");
  const [packed, asBytes] = [pack(value), new Packed(bytes.toString("latin1"))];
  const forms = [packed.toBuffer(), Buffer.from(packed.toView()), Buffer.from(packed.data, "latin1")];
  forms.push(bytesOf(new Encoder(PLAIN).pack(value, "value")), encodePlain(decodePlain(packed), "copy"));
  expect(forms.map((form) => form.toString("hex"))).toEqual(forms.map(() => bytes.toString("hex")));
  expect(encodeSlots([packed, 1], "").toString("hex")).toBe(encodeSlots([asBytes, 1], "").toString("hex"));
  expect(3 * packed.length).toBeGreaterThanOrEqual(bytes.length);
  return packed;
}

describe("a template", () => {
  test("writes the bytes that the encoder writes", () => {
    const random = new RandomValues(1, REFERENCES);
    const packed = Array.from({ length: 1500 }, () => expectAsEncoded(random.value()));
    const templates = packed.filter(({ template }) => template?.length > 3).length;
    expect(templates).toBeGreaterThan(300);
    expect(packed.filter(({ template }) => !template).length).toBeGreaterThan(100);
  });

  test("does so on both sides of its limits", () => {
    const wide = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`k${index}`, index]));
    const values = [manyShapes(16), manyShapes(17), nested(32), nested(33), wide(48), wide(49), ["€".repeat(6000)]];
    // Each time, one more list of keys has been met before.
    for (const value of values) for (let time = 0; time < 20; time++) expectAsEncoded(value);
    expect([pack(nested(32)), pack(nested(33))].map(({ template }) => !!template)).toEqual([true, false]);
  });

  test.each([1, 250, 300])("that is given up hides no sharing between values, after %i containers", (count) => {
    const [early, late] = [[], []];
    const lists = () => Array.from({ length: count }, () => []);
    const values = [[early, ...lists()], [...lists(), late, new Set()], [[]], [late], [[], early], [[]]];
    const encoder = new Encoder(PLAIN);
    expect(values.map((value) => encoder.pack(value, "").toBuffer().toString("hex"))).toEqual(values.map(hex));
    expect([...encoder.overlapping].sort()).toEqual([0, 1, 3, 4]);
  });
});

describe("text", () => {
  function measured(text) {
    const writer = new ByteWriter("");
    const isWellFormed = text.isWellFormed();
    writer.byte(isWellFormed ? Tag.utf8 : Tag.utf16);
    writer.bytes(Buffer.from(text, isWellFormed ? "utf8" : "utf16le"));
    return writer.toBuffer();
  }

  test("is written unmeasured as it is when measured, wherever its length needs another byte", () => {
    const random = new RandomValues(3);
    const long = [5461, 5462, 16383, 16384].flatMap((length) =>
      ["a", "€", "\ud800"].map((unit) => unit.repeat(length)),
    );
    for (const text of [...long, ...Array.from({ length: 500 }, () => random.text() + random.text())])
      expect(encodePlain(text, "").equals(measured(text)), JSON.stringify(text.slice(0, 80))).toBe(true);
  });

  test("is whole wherever the writer's buffer ends", () => {
    for (const text of ["a".repeat(20), "a".repeat(50), "€".repeat(50)]) {
      for (let room = 0; room < 180; room += 3) {
        const bytes = encodePlain([Buffer.alloc(128 * 1024 - room), text], "");
        expect(bytes.subarray(-measured(text).length).equals(measured(text)), `with ${room} bytes left`).toBe(true);
      }
    }
  });

  test("is the same when detached from what it was cut from", () => {
    const random = new RandomValues(4);
    const texts = Array.from({ length: 300 }, () => (random.text() + random.text()).slice(random.below(3)));
    expect(texts.map(detached)).toEqual(texts);
  });
});
