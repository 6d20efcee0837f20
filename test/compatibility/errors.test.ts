import { expect, test } from "vitest";
import { PLACES } from "./databases.js";
import { project } from "./projects.js";

const sources = (tag: string) => ({
  "missing.ts": `${tag}export class Missing extends RangeError { override name = "Missing"; status = 404; }`,
  "door.ts": `import { OzoneObject } from "ozone-db";
    import { Missing } from "./missing.js";
    export class Locked extends Missing {}
    export class Door extends OzoneObject { knock(): void { throw new Locked("nobody", { cause: new Missing("out") }); } }`,
  "knock.ts": `import { openDatabase } from "ozone-db";
    import { DoorProxy } from "./ozone-generated/proxies.js";
    const url = process.argv[2] as string;
    const db = await openDatabase(url, {});
    const error = await (await db.root("door", DoorProxy)).knock().catch((thrown) => thrown);
    console.log(error.constructor.name, String(error), JSON.stringify(error), String(error.cause));
    await db.close();`,
});
const arrivesAs = (name: string) => `${name} Missing: nobody {"name":"Missing","status":404} Missing: out\n`;

// `Locked` stands beside the model, so a remote client has only its base.
test("a tagged error is a plain one to and from the release, and its database goes back", async () => {
  const [release, today] = await Promise.all([
    project("release", sources("")),
    project("today", sources("/** @value */\n")),
  ]);
  const url = PLACES["a directory"]();
  await today.serve(url, async (remote) => {
    expect(await today.run("knock.ts", remote)).toBe(arrivesAs("Missing"));
    expect(await release.run("knock.ts", remote)).toBe(arrivesAs("RangeError"));
    await expect(release.ozone("call", remote, "door", "knock")).rejects.toThrow("Missing: nobody");
  });
  await release.serve(url, async (remote) => expect(await today.run("knock.ts", remote)).toBe(arrivesAs("RangeError")));
});
