import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../support/cli.js";
import { copiesByDump, isDirectory, PLACES } from "./databases.js";
import { newFolder, project } from "./projects.js";

const CHANGES = [
  // A field is added, and another renamed.
  ["  name: string;", '  /** @renamedFrom name */\n  fullName: string;\n  tier = "basic";'],
  ["this.name =", "this.fullName ="],
  // A class is renamed, and converts a field in a new version.
  ["Receipt", "Bill"],
  ["export class Bill", "/** @renamedFrom Receipt */\nexport class Bill"],
  [
    "  price = 2;",
    "  static schemaVersion = 2;\n  cents = 200;\n" +
      "  protected override onUpgrade(stored: Record<string, unknown>): void { this.cents = 100 * Number(stored.price); }",
  ],
];
const CHANGED = { "address.ts": [['  telex = "none";\n', ""]], "shop.ts": [...CHANGES, ['  fax = "none";\n', ""]] };
const CHANGED_WITH_FAX_AGAIN = { ...CHANGED, "shop.ts": CHANGES };

function shopAfter(...names) {
  const address = { street: "Main Street", telex: "none" };
  return {
    stock: { 1: 20 - names.length },
    sold: names.map(() => 1),
    orders: names.map((name) => ({ size: 1, fax: "sent", customer: { name, address } })),
    receipts: names.map(() => ({ price: 2 })),
  };
}

function changedShopAfter(...names) {
  const address = { street: "Main Street" };
  return {
    ...shopAfter(...names),
    orders: names.map((fullName) => ({ size: 1, customer: { fullName, tier: "basic", address } })),
    receipts: names.map(() => ({ cents: 200 })),
  };
}

async function expectSound(checker, url) {
  if (isDirectory(url))
    expect(JSON.parse(await checker.ozone("recover", url, "--dry-run", "--json")).status).toBe("clean");
}

const both = (edits) => Promise.all([project("release", edits), project("today", edits)]);

describe.concurrent("the release and today's code", () => {
  test.each(["typescript", "typescript5"])(
    "the release's generated code compiles with today's types: %s",
    async (name) => {
      const upgraded = (await project("release")).withInstalled("today");
      expect(
        await upgraded.node([join(ROOT, "node_modules", name, "bin/tsc")]).catch(({ stdout }) => stdout || "failed"),
      ).toBe("");
    },
  );

  describe.each(Object.entries(PLACES))("in %s", (_, newPlace) => {
    test("the release's data opens with its generated code, and with new code, and then goes back", async () => {
      const [[release, today], url] = [await both(), newPlace()];
      await release.sell(url, "Ada");
      await expectSound(today, url);
      expect(await release.withInstalled("today").report(url, "Bo")).toEqual(shopAfter("Ada", "Bo"));
      expect(await today.report(url, "Cy")).toEqual(shopAfter("Ada", "Bo", "Cy"));
      await expectSound(release, url);
      expect(await release.report(url, "Di")).toEqual(shopAfter("Ada", "Bo", "Cy", "Di"));
    });

    test("a database that today's code made and cleaned goes to the release", async () => {
      const [[release, today], url] = [await both(), newPlace()];
      await today.sell(url, "Ada");
      await today.addUser(url, "ada", "secret");
      await today.ozone("gc", url);
      if (isDirectory(url)) await today.ozone("compact", url);
      await expectSound(release, url);
      expect(await release.report(url, "Bo")).toEqual(shopAfter("Ada", "Bo"));
      expect(await release.ozone("user", "list", url)).toMatch(/ada +admin/);
    });

    test("it goes back after changes to its classes, and so do its dumps", async () => {
      const [[release, today], url] = [await both(CHANGED), newPlace()];
      await (await project("release")).sell(url, "Ada");
      // The first order is upgraded by today's code, and the second is left to the release.
      await (await project("today")).sell(url, "Bo");
      await today.sell(url, "Cy");
      await today.ozone("call", url, "shop", "reorder", '"Ada"');
      await expectSound(release, url);
      if (isDirectory(url)) {
        for await (const copy of copiesByDump(today, url, release))
          expect(await release.report(copy)).toEqual(changedShopAfter("Ada", "Bo", "Cy"));
      }
      expect(await release.report(url, "Di")).toEqual(changedShopAfter("Ada", "Bo", "Cy", "Di"));
      expect(await today.report(url)).toEqual(changedShopAfter("Ada", "Bo", "Cy", "Di"));
    });
  });

  test("a field that today's code removed starts from its initializer when it comes back on the release", async () => {
    const url = PLACES["a directory"]();
    await (await project("today")).sell(url, "Ada");
    expect(await (await project("today", CHANGED)).report(url)).toEqual(changedShopAfter("Ada"));
    const { orders } = await (await project("release", CHANGED_WITH_FAX_AGAIN)).report(url, "Bo");
    expect(orders.map(({ fax }) => fax)).toEqual(["none", "sent"]);
  });

  describe.each([
    ["release", "today"],
    ["today", "release"],
  ])("from %s to %s", (first, second) => {
    test("dumps are restored", async () => {
      const [from, to, url] = [await project(first), await project(second), PLACES["a directory"]()];
      await from.sell(url, "Ada");
      for await (const copy of copiesByDump(from, url, to))
        expect(await to.report(copy, "Bo")).toEqual(shopAfter("Ada", "Bo"));
    });

    test("a client and the commands work with the server", async () => {
      const [client, server] = [await project(first), await project(second)];
      await server.serve(PLACES["a directory"](), async (open) => {
        await client.sell(open, "Ada");
        await client.addUser(open, "ada", "secret");
        await expect(client.ozone("status", open)).rejects.toThrow("OZONE_AUTH");
        const url = open.replace("//", "//ada:secret@");
        const shop = shopAfter("Ada", "Bo");
        expect(await client.report(url, "Bo")).toEqual(shop);
        expect(JSON.parse(await client.ozone("call", url, "shop", "report"))).toEqual(shop);
        expect(await client.ozone("status", url)).toMatch(/^healthy/);
        expect(await client.ozone("inspect", url, "shop")).toMatch(/^Shop o\d+, named "shop"/);
        expect(await client.ozone("dump", url)).toBe(await server.ozone("dump", url));
        expect(await client.ozone("gc", url)).toMatch(/removed/i);
        expect(await client.ozone("compact", url)).toMatch(/compact/i);
        const copy = join(newFolder(), "copy");
        await client.ozone("backup", url, copy);
        expect(await client.report(`ozonedb:local:${copy}`)).toEqual(shop);
      });
    });
  });
});
