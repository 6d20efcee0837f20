import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import iconv from "iconv-lite";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { run } from "../../src/commands/validate.js";
import { validateAgainst } from "../../src/compare/index.js";
import { cleanUp, ozone, scratch } from "../support/cli.js";
import { filesOf, hidden, maybe, number, text } from "./models.js";

const BEFORE = { Café: { fields: { x: hidden(text) }, methods: { m: [[[text]]] } }, Gone: {} };
const AFTER = { Café: { fields: { x: hidden(number) }, methods: { m: [[[number]]], n: [[[]]] } } };
const FOUND = [
  "breaks-data field-type",
  "breaks-data class-removed",
  "breaks-clients parameters",
  "breaks-clients class-removed",
  "safe method-added",
];

function save(folder, models) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const { file, bytes } of filesOf(models)) writeFileSync(join(folder, file), bytes);
  return folder;
}
const saved = (models) => save(join(scratch(), "descriptors"), models);
const found = (paths, against) => validateAgainst(paths, against).findings.map(({ kind, rule }) => `${kind} ${rule}`);

async function command(paths, options) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  return { status: await run(paths, options), output: log.mock.lastCall[0] };
}

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});
afterAll(cleanUp);

describe("against a folder", () => {
  test("each finding is at the element that it is about", () => {
    const top = scratch();
    const lines = validateAgainst([save(join(top, "new"), AFTER)], save(join(top, "old"), BEFORE)).findings.map(
      ({ file, line, column }) =>
        readFileSync(file, "utf8")
          .split("\n")
          .slice(line - 1, line + 1)
          .join("")
          .slice(column - 1),
    );
    expect(lines).toEqual(
      [/^<field name="x"/, /^<name>Gone/, /^<xmethod .*<name>m</, /^<name>Gone/, /^<xmethod .*<name>n</].map(
        (pattern) => expect.stringMatching(pattern),
      ),
    );
  });

  test("a file stands for its folder", () => {
    expect(found([join(saved(AFTER), "Root.ocd.xml")], saved(BEFORE))).toEqual(expect.arrayContaining(FOUND));
  });

  test("the earlier descriptors may be in any encoding, and must be valid", () => {
    const before = saved(BEFORE);
    const file = join(before, "Café.ocd.xml");
    writeFileSync(
      file,
      iconv.encode(readFileSync(file, "utf8").replaceAll("\n", "\r\n"), "utf-16le", { addBOM: true }),
    );
    expect(found([saved(BEFORE)], before)).toEqual([]);
    writeFileSync(file, "<class/>");
    expect(() => found([saved(BEFORE)], before)).toThrow(/Café.ocd.xml:1:1/);
    expect(found([before], saved(BEFORE))).toEqual(["invalid dtd"]);
  });

  test("nothing to compare with is a failure", () => {
    expect(() => found([saved(AFTER)], scratch())).toThrow(/Found no descriptors/);
    expect(() => found([saved(AFTER)], "")).toThrow(/--against is empty/);
  });

  test.each([
    ["no change", BEFORE, 0, "no change to stored data or clients"],
    ["a safe change", { ...BEFORE, Gone: { fields: { y: maybe } } }, 0, "1 change is safe"],
    ["data", { ...BEFORE, Gone: { fields: { y: text } } }, 1, "1 change breaks stored data"],
    ["clients", { ...BEFORE, Gone: { constructors: [[text]] } }, 1, "1 change breaks clients"],
  ])("the exit status for %s", async (_what, after, status, summary) => {
    expect(await command([saved(after)], { against: saved(BEFORE) })).toEqual({
      status,
      output: expect.stringContaining(summary),
    });
  });
});

describe("--accept", () => {
  const IDS = [
    "data:field-type:Café.x",
    "data:class-removed:Gone",
    "clients:parameters:Café.m",
    "clients:class-removed:Gone",
  ].sort();
  const check = (accept, format, after = AFTER) => command([saved(after)], { against: saved(BEFORE), accept, format });
  const printed = (output) => [...output.matchAll(/pass --accept (\S+)/g)].map((match) => match[1]).sort();

  test.each(["text", "github"])("%s says what to pass, and still lists what was accepted", async (format) => {
    expect(printed((await check([], format)).output)).toEqual(IDS);
    const some = await check(IDS.slice(0, 3), format);
    expect([some.status, printed(some.output)]).toEqual([1, IDS.slice(3)]);
    const { status, output } = await check([...IDS, "data:class-removed:Other"], format);
    expect([status, output.match(/\(accepted\)/g).length]).toEqual([0, 4]);
    expect(output).toMatch(/warning.*--accept data:class-removed:Other matches no break/);
    expect(output).toContain("2 changes break clients (2 accepted)");
    expect(output).not.toContain("::error");
  });

  test("json has the ids, and what matched nothing", async () => {
    const { status, output } = await check([...IDS, "Gone"], "json");
    const { findings, ...report } = JSON.parse(output);
    expect([status, report]).toMatchObject([0, { ok: true, unmatched: ["Gone"] }]);
    expect(findings.flatMap(({ id, accepted }) => (accepted ? id : [])).sort()).toEqual(IDS);
  });

  test("an id that a shell would change is quoted", async () => {
    const { output } = await check([], "text", { ...BEFORE, Gone: { fields: { a$b: text } } });
    expect(printed(output)).toEqual(["'data:field-added:Gone.a$b'"]);
  });

  test("it repeats on the command line, and needs --against", async () => {
    const args = ["validate", ...IDS.flatMap((id) => ["--accept", id]), saved(AFTER)];
    expect((await ozone([...args, "--against", saved(BEFORE)])).status).toBe(0);
    await expect(run([saved(AFTER)], { accept: IDS })).rejects.toThrow("needs --against");
  });
});

describe("formats", () => {
  test("json has every finding, of either check", async () => {
    const [after, against] = [saved(AFTER), saved(BEFORE)];
    const report = JSON.parse((await command([after], { against, format: "json" })).output);
    expect(report).toEqual({ ok: false, ...validateAgainst([after], against) });
    const { findings } = JSON.parse((await command(["fixtures/descriptors"], { format: "json" })).output);
    expect(findings[0]).toMatchObject({ kind: "invalid", rule: "version", line: 4, column: 46 });
    expect(JSON.parse((await command([after], { format: "json" })).output)).toMatchObject({ ok: true, findings: [] });
  });

  test("github escapes what would end a command, and gives paths from the top of the checkout", async () => {
    const top = scratch();
    vi.stubEnv("GITHUB_WORKSPACE", top);
    const after = save(join(top, "a,b: 5%"), { A: { methods: { "x\r\n::y, 5%": [[[]]] } } });
    const { output } = await command([after], { against: saved({ A: {} }), format: "github" });
    expect(output.split("\n")[0]).toBe(
      "::notice file=a%2Cb%3A 5%25/A.ocd.xml,line=10,col=5,title=safe [method-added]::A.x\\r\\n::y, 5%25 is new.",
    );
  });

  test("github reports invalid descriptors as errors", async () => {
    vi.stubEnv("GITHUB_WORKSPACE", undefined);
    const { status, output } = await command(["fixtures/descriptors"], { format: "github" });
    expect(status).toBe(1);
    expect(output).toMatch(
      /^::error file=fixtures\/descriptors\/invalid\/Cafe.ocd.xml,line=4,col=46,title=error \[version]::/,
    );
  });
});

describe("against a git ref", () => {
  const IDENTITY = ["-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
  const git = (cwd, ...args) => execFileSync("git", [...IDENTITY, ...args], { cwd, stdio: "pipe" });
  let top: string;
  let source: string;

  beforeAll(() => {
    top = scratch({ "README.md": "", "packages/my app/release/notes.txt": "" });
    source = join(top, "packages/my app/src");
    const commit = (tag) => {
      git(top, "add", "--all");
      git(top, "commit", "--message", tag);
      git(top, "-c", "tag.gpgsign=false", "tag", "--annotate", "--message", tag, tag);
    };
    git(top, "init", "--initial-branch", "main");
    commit("empty");
    save(join(top, "old/generated"), BEFORE);
    commit("elsewhere");
    mkdirSync(source);
    renameSync(join(top, "old/generated"), join(source, "generated"));
    save(join(top, "packages/other"), { Other: {} });
    save(join(source, "node_modules/dependency"), { Foreign: {} });
    commit("release");
    save(join(source, "generated"), AFTER);
  });

  test.each(["HEAD", "main", "release", "elsewhere:old"])("%s, for a subfolder of the repository", (ref) => {
    expect(found([source], ref).sort()).toEqual(FOUND.toSorted());
  });

  test("overlapping folders count once", () => {
    expect(found([source, join(source, "generated")], "main")).toEqual(FOUND);
  });

  test("inside a git hook", () => {
    vi.stubEnv("GIT_DIR", join(top, ".git"));
    expect(found([source], "main")).toEqual(FOUND);
  });

  test("the command takes a ref that is also a folder's name, and shows where a removed class was", async () => {
    const { status, stdout, stderr } = await ozone(["validate", "src", "--against", "release"], {
      cwd: join(source, ".."),
    });
    expect({ status, stderr }).toEqual({ status: 1, stderr: "" });
    expect(stdout).toContain("src/generated/Café.ocd.xml:7:5: breaks stored data: Café.x was stored as string");
    expect(stdout).toContain("release:src/generated/Gone.ocd.xml:5:3: breaks clients: Gone is gone");
  });

  test.each([
    ["mian", /mian is neither a folder nor a git ref.*git fetch/],
    ["README.md/1.0", /neither a folder nor a git ref/],
    ["empty..main", /neither a folder nor a git ref/],
    ["empty", /empty has no descriptors in .*not committed.*<ref>:<old folder>/],
    ["main:README.md", /is a file/],
  ])("%s is refused with the next step", (ref, message) => {
    expect(() => found([source], ref)).toThrow(message);
  });

  test("a ref is never an option or a shell's word", () => {
    for (const ref of ["--all", "--output=made", "main; touch made", "$(touch made)"]) {
      expect(() => found([source], ref)).toThrow(/neither a folder nor a git ref/);
    }
    expect(existsSync(join(source, "made"))).toBe(false);
  });

  test("a clone that lacks the ref says how to get it", () => {
    const clone = (...flags) => {
      const folder = scratch();
      git(folder, "clone", ...flags, pathToFileURL(top).href, ".");
      return folder;
    };
    expect(() => found([join(clone("--depth", "1"), "packages/other")], "HEAD~1")).toThrow(/shallow.*fetch-depth: 0/);
    const full = clone();
    git(full, "branch", "--move", "feature");
    expect(() => found([join(full, "packages/other")], "main")).toThrow(/Use origin\/main/);
  });

  test("a repository with no commit says to make one", () => {
    const folder = saved(AFTER);
    git(folder, "init");
    expect(() => found([folder], "HEAD")).toThrow(/no commit yet/);
  });

  test("outside a repository, and without git", () => {
    const folder = saved(AFTER);
    vi.stubEnv("GIT_CEILING_DIRECTORIES", join(folder, ".."));
    expect(() => found([folder], "main")).toThrow(/not in a git repository.*give --against a folder/);
    vi.stubEnv("PATH", scratch());
    expect(() => found([source], "main")).toThrow(/git is not installed/);
    expect(found([source], saved(AFTER))).toEqual([]);
  });
});
