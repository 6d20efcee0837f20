import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { scripts } from "../../fixtures/runtime/src/box.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { formatDiagnostic } from "../../src/opp/diagnostics.js";
import { createLog } from "../../src/runtime/server/index.js";
import { cleanUp, ozone, scratch } from "../support/cli.js";
import { open, startServer } from "../support/databases.js";

afterAll(cleanUp);

const HOSTILE = "a\u001b[2J\u009b31m\u202e\r\nok: fine";
const SHOWN = String.raw`a\u001b[2J\u009b31m\u202e\r\nok: fine`;
const TERMINAL = { NO_COLOR: "1", NODE_OPTIONS: "--import data:text/javascript,process.stdout.isTTY=true" };

function expectHarmless(text, shown = SHOWN) {
  expect(text.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
  expect(text).not.toMatch(/^\s*ok: fine/m);
  expect(text).toContain(shown);
}

test("what a method throws or returns stays text", async () => {
  const { url } = await startServer();
  await (await open(url)).root("box", BoxProxy);
  const call = (script, env) => ozone(["call", url, "box", "run", String(scripts.push(script) - 1)], { env });
  const [thrown, returned] = await Promise.all([
    call(() => {
      throw Object.assign(new Error(HOSTILE, { cause: new Error(HOSTILE) }), { [HOSTILE]: 1 });
    }),
    call(() => HOSTILE, TERMINAL),
  ]);
  expect(thrown.stderr).toBe(`error: Error: ${SHOWN}\n  ${SHOWN}: 1\ncaused by Error: ${SHOWN}\n`);
  expect(returned.stdout).toBe(`"${SHOWN}"\n`);
});

test("stored text is spelled out on a terminal, and reaches a pipe as it is", async () => {
  const text = "a\u009b2J\u202eb";
  const cwd = scratch({ "a.xml": `<a>${text}</a>` });
  await ozone(["xml", "put", "db", "a", "a.xml"], { cwd });
  const query = ["xml", "query", "db", "a", "string(/a)"];
  expect((await ozone(query, { cwd })).stdout).toBe(`${text}\n`);
  const commands = [query, ["xml", "get", "db", "a"], ["dump", "db"], ["dump", "db", "--format", "json"]];
  const outcomes = await Promise.all(commands.map((args) => ozone(args, { cwd, env: TERMINAL })));
  const shown = [String.raw`a\u009b2J\u202eb`, "<a>a&#x9b;2J&#x202e;b</a>", "&#x202e;", String.raw`\u202e`];
  for (const [index, { stdout }] of outcomes.entries()) expectHarmless(stdout, shown[index]);
});

// Windows has no such names.
describe.skipIf(process.platform === "win32").concurrent("a file's name or an argument stays text", () => {
  test.each([
    [["validate", "."]],
    [["validate", ".", "--format", "github"]],
    [["restore", HOSTILE, "db"]],
    [["init", HOSTILE]],
    [["dump", "db", "--format", HOSTILE]],
  ])("in command %#", async (args) => {
    const { stdout, stderr } = await ozone(args, { cwd: scratch({ [`${HOSTILE}.ocd.xml`]: "<" }) });
    expectHarmless(stdout + stderr, String.raw`a\u001b[2J\u009b31m\u202e\r\nok`);
  });

  test("in what backup and recover say", async () => {
    const cwd = scratch({ "a.xml": "<a/>" });
    await ozone(["xml", "put", "db", "a", "a.xml"], { cwd });
    expectHarmless((await ozone(["backup", "db", HOSTILE], { cwd })).stdout);
    expectHarmless((await ozone(["recover", join(cwd, HOSTILE)])).stdout);
  });
});

test("a diagnostic spells out its file, message and line, and still points at the place", () => {
  const location = { file: HOSTILE, line: 1, column: 2, length: 1, lineText: "\u202ex" };
  const text = formatDiagnostic({ code: "OPP005", severity: "error", message: HOSTILE, fix: HOSTILE, location });
  expectHarmless(text);
  expect(text).toContain("  1 | \\u202ex\n    |       ^\n");
});

test("the log stays text in both formats, and its JSON keeps the message", () => {
  const lines = [];
  for (const format of ["text", "json"]) createLog(format, (line) => lines.push(line))("error", "fault", HOSTILE);
  for (const line of lines) expectHarmless(line, String.raw`31m\u202e`);
  expect(JSON.parse(lines[1]).message).toBe(HOSTILE);
});
