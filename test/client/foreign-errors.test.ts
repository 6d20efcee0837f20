import { expect, test } from "vitest";
import * as zod3 from "zod/v3";
import * as zod4 from "zod/v4";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { run, URL_KINDS } from "../support/databases.js";

async function thrownBy(script) {
  const box = await (await URL_KINDS.memory()).createObject(BoxProxy);
  return run(box, script).then(expect.unreachable, (error) => error);
}

test.each([
  [3, zod3],
  [4, zod4],
])("the issues of zod %i arrive, also those of a union", async (_, { z }) => {
  const schema = z.object({ name: z.string().min(2), id: z.union([z.number(), z.boolean()]) });
  const input = { name: "x", id: "y" };
  const { error: local } = schema.safeParse(input);
  const error = await thrownBy(() => schema.parse(input));
  expect([error.name, error.message]).toEqual(["ZodError", local.message]);
  expect(JSON.parse(JSON.stringify(error.issues))).toEqual(JSON.parse(JSON.stringify(local.issues)));
  expect(Object.keys(error).includes("issues")).toBe(Object.keys(local).includes("issues"));
});

test("errors in properties arrive, also in a circle, and internals do not", async () => {
  const error = await thrownBy(() => {
    const outer = Object.assign(new Error("outer"), { original: new RangeError("inner"), call: () => {} });
    Object.assign(outer.original, { outer });
    throw Object.defineProperty(outer, "_state", { value: 1 });
  });
  expect(error.original).toBeInstanceOf(RangeError);
  expect(error.original.outer.message).toBe("outer");
  expect(Object.getOwnPropertyNames(error)).toEqual(["stack", "message", "original"]);
});
