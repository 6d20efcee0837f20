import { once } from "node:events";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { buildDatabase } from "../../src/runtime/store/index.js";
import { fillSample } from "../inspector/sample.js";
import { sampleDirectory } from "../inspector/support.js";
import { addUser, as } from "../server/support.js";
import { cleanUp, scratch, spawnOzone } from "../support/cli.js";
import { open, startServer } from "../support/databases.js";
import { postgresUrl } from "../support/postgres.js";
import { launchChromium } from "./chromium.js";

let browser: Awaited<ReturnType<typeof launchChromium>>;
let sample: Awaited<ReturnType<typeof sampleDirectory>>;
let url: string;

async function inspect(...args) {
  const running = spawnOzone(["inspect", ...args, "--web"]);
  const failure = running.exited.then(({ stderr }) => [`It exited: ${stderr}`]);
  const [line] = await Promise.race([once(running.process.stdout, "data"), failure]);
  expect(line).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=\w{48}(#\S+)?\n$/);
  return { ...running, url: line.trim() };
}

/** A page on which any script error, breach of the policy or request to another origin fails the test. */
async function visit(address, options = {}) {
  const page = await browser.newPage(options);
  page.setDefaultTimeout(15_000);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()));
  page.on(
    "request",
    (request) => new URL(request.url()).origin === new URL(address).origin || faults.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(address);
  return page;
}

const link = (page, name) => page.getByRole("link", { name, exact: typeof name === "string" }).first();
const shows = (page, text) => expect.poll(() => page.locator("main").innerText()).toMatch(text);

beforeAll(async () => {
  [browser, sample] = await Promise.all([launchChromium(), sampleDirectory()]);
  ({ url } = await inspect(sample.directory));
});
afterAll(async () => {
  await browser?.close();
  await cleanUp();
});

test("walks from a name through a collection to an object, back, and forward", async () => {
  const page = await visit(url);
  await link(page, "shelf").click();
  await shows(page, /Named shelf/);
  await link(page, /^OzoneTreeMap o/).click();
  await link(page, "Next").click();
  await page.getByRole("row", { name: "key 090" }).getByRole("link").click();
  await shows(page, /Kept alive by\s+shelf.*\["key 090"]/s);
  await page.goBack();
  await shows(page, /51–100 of 300/);
  expect(await page.evaluate("scrollY")).toBeGreaterThan(0);
  await page.goBack();
  await shows(page, /1–50 of 300/);
  await page.goBack();
  await shows(page, /Named shelf/);
  await page.goBack();
  await shows(page, /^Overview/);
  await page.goForward();
  await page.reload();
  await shows(page, /Named shelf/);
});

test("works by keyboard alone", async () => {
  const page = await visit(url);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await shows(page, /shelf/);
  await press("/", "L", "I", "S", "T", "Enter");
  await shows(page, /^Search for "LIST".*OzoneList.*Names/s);
  await press("Tab", "Tab", "Enter");
  await shows(page, /1–50 of 120/);
  await press("Tab", "Tab", "Enter");
  await shows(page, /51–100 of 120/);
  await press("Enter");
  await shows(page, /101–120 of 120/);
});

test("finds an object by its identity, and says that nothing keeps it alive", async () => {
  const page = await visit(`${url}#/search?text=${sample.garbage}`);
  await link(page, `Box ${sample.garbage}`).click();
  await shows(page, /No name leads to it/);
  await link(page, "Box").click();
  await shows(page, /WRITE\s+put\(value: unknown\).*1–50 of 340/s);
});

test("opens XML as far as it is asked to", async () => {
  const page = await visit((await inspect(sample.directory, "xml:books")).url);
  await page.getByRole("button", { name: "More attributes" }).click();
  await shows(page, /a11="11" a12="12" a13="13" a14="14">&lt;script>\\u009b/);
  for (const last of [57, 107, 129]) {
    await page.getByRole("button", { name: "Show more" }).click();
    await shows(page, new RegExp(`id="b${last}"`));
  }
  await page.getByText('id="b129"').click();
  await shows(page, /Title 129/);
});

test("stored markup and controls stay text", async () => {
  const page = await visit(url);
  await link(page, /^<img src=x/).click();
  await shows(page, /Named <img src=x onerror="document.title=1">\\u001b\[2J\\u009b31m\\u202egnp/);
  expect(await page.locator("img").count()).toBe(0);
  expect(await page.locator("main").textContent()).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
});

test("a long name is cut short, and a name can be typed into the address", async () => {
  const server = await startServer();
  const name = `é ${"n".repeat(1000)}`;
  await (await open(server.url)).root(name, BoxProxy);
  const page = await visit(`${(await inspect(server.url)).url}#/object/${name}`);
  await shows(page, /Named é n{62}….*Kept alive by\s+é n{62}…/s);
  await link(page, "Overview").click();
  await shows(page, /^Overview.*é n{62}…/s);
  expect(await page.getByTitle(name).count()).toBe(1);
});

test.each(["light", "dark"])("no view is wider than a phone, in %s", async (colorScheme) => {
  const page = await visit(url, { colorScheme, viewport: { width: 360, height: 700 } });
  for (const view of ["object/shelf", "", "object/awkward", "object/blob", "object/xml:books", "class/1", "clusters"]) {
    await page.goto("about:blank");
    await page.goto(`${url}#/${view}`);
    await page.locator("main[aria-busy=false]").waitFor();
    expect([view, await page.evaluate("document.documentElement.scrollWidth")]).toEqual([view, 360]);
  }
  const background = await page.evaluate("getComputedStyle(document.body).backgroundColor");
  expect(Number(/\d+/.exec(background)[0]) < 128).toBe(colorScheme === "dark");
});

test("objects show while the pass runs, and the rest follows", async () => {
  const page = await visit(url);
  const pending = { status: 202, json: { state: "running", label: "Reading", share: 0.4 } };
  await page.route(/api\/referrers/, (route) => route.fulfill(pending));
  await link(page, "shelf").click();
  await shows(page, /Money.*Reading the whole database.*OzoneTreeMap/s);
  await page.unroute(/api\/referrers/);
  await shows(page, /Kept alive by/);
});

test("on a server, Refresh finds what is new, and stopping shows in the page", async () => {
  const server = await startServer();
  await addUser(server.url, "root", "admin");
  const inspector = await inspect(as("root", server.url));
  const page = await visit(inspector.url);
  await shows(page, /No names yet/);
  expect(await page.locator(".database").innerText()).toBe(server.url);
  await (await open(as("root", server.url))).root("fresh", BoxProxy);
  await page.getByRole("button", { name: "Refresh" }).click();
  await link(page, "fresh").click();
  await shows(page, /Kept alive by\s+fresh/);
  await page.goto(`${inspector.url}#/object/o999`);
  await shows(page, /No object has the name or identity "o999"/);
  expect((await inspector.stop("SIGINT")).status).toBe(0);
  await link(page, "Clusters").click();
  await shows(page, /The inspector has stopped/);
});

test("a database in PostgreSQL shows the same, but no clusters and no password", async () => {
  const address = postgresUrl();
  await fillSample(await open(address));
  const page = await visit((await inspect(address.replace("@", ":secret@"))).url);
  await shows(page, /Objects\s+346.*No clusters/s);
  expect(await page.content()).not.toContain("secret");
  await link(page, "xml:books").click();
  await shows(page, /Title 0.*Kept alive by/s);
});

test("a database with nothing in it says so", async () => {
  const directory = join(scratch(), "db");
  await buildDatabase(directory, {}, async () => {});
  await shows(await visit((await inspect(directory)).url), /No names yet.*No classes yet/s);
});
