// Large XML documents in and out, one change in them, and `//x` over many siblings.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, fsyncSync, openSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { openDatabase } from "ozone-db";
import { type DocumentProxy, type ElementProxy, XmlStore } from "ozone-db/xml";
import { classes } from "./classes/ozone-generated/classes.js";
import { bytesOnDisk, figure, MIB, median, printTable, scratchFolder, seconds } from "./support/measure.js";
import { writeCatalogue } from "./xml/catalogue.js";

const MEGABYTES = process.env.BENCH_QUICK ? [10, 40] : [50, 200];
const SIBLINGS = [25_000, 100_000, 400_000];
const ROUNDS = process.env.BENCH_QUICK ? 1 : 3;

const near = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const OZONE = near("../node_modules/ozone-db/bin/ozone.js");
const folder = scratchFolder();
const [input, output, directory] = ["in.xml", "out.xml", "db"].map((name) => join(folder, name)) as [
  string,
  string,
  string,
];

interface Usage {
  readonly time: number;
  readonly mib: number;
}

function start(...args: string[]): { stdout: NodeJS.ReadableStream; stop(): void; ended: Promise<Usage> } {
  const began = performance.now();
  const child = spawn(process.execPath, ["--import", new URL("xml/report-memory.js", import.meta.url).href, ...args]);
  const ended = Promise.all([text(child.stderr), once(child, "exit")]).then(([log, [status]]) => {
    if (status !== 0) throw new Error(`${args.join(" ")} ended with ${status}:\n${log}`);
    return { time: (performance.now() - began) / 1000, mib: Number(/VmHWM:\s*(\d+)/.exec(log)?.[1]) / 1024 };
  });
  return { stdout: child.stdout, stop: () => child.kill(), ended };
}

async function inAndOut(db: string): Promise<{ put: Usage; get: Usage }> {
  const put = await start(OZONE, "xml", "put", db, "books", input).ended;
  const get = await start(OZONE, "xml", "get", db, "books", "-o", output).ended;
  if (!readFileSync(output).equals(readFileSync(input))) throw new Error("Another document came back.");
  return { put, get };
}

async function throughServer(): Promise<{ put: Usage; get: Usage; server: Usage }> {
  rmSync(directory, { recursive: true, force: true });
  const server = start(OZONE, "serve", directory, "--port", "0", "--classes", near("classes/ozone-generated"));
  try {
    const [url] = await Promise.race([once(server.stdout, "data"), server.ended.then(() => [])]);
    const client = await inAndOut(String(url).trim());
    server.stop();
    return { ...client, server: await server.ended };
  } catch (error) {
    server.stop();
    throw error;
  }
}

/** The seconds from looking the document up, with nothing cached, until the change is durable. */
async function changeStored(value: string): Promise<number> {
  const db = await openDatabase(`ozonedb:local:${directory}`, { classes });
  const lastBook = async (): Promise<ElementProxy | null | undefined> =>
    (await (await new XmlStore(db).get("books"))?.documentElement())?.lastElementChild();
  const time = await seconds(async () => (await lastBook())?.setAttribute("year", value));
  if ((await (await lastBook())?.getAttribute("year")) !== value)
    throw new Error("The stored document was not changed.");
  await db.close();
  return time;
}

function changeFile(value: string): void {
  const commands = `cd /catalogue/book[last()]/@year\nset ${value}\nsave ${output}\n`;
  execFileSync("xmllint", ["--shell", input], { input: commands, stdio: ["pipe", "ignore", "inherit"] });
  const file = openSync(output, "r+");
  fsyncSync(file);
  closeSync(file);
}

async function measure(megabytes: number): Promise<Record<string, number>> {
  writeCatalogue(input, megabytes * 1e6);
  const rounds: Record<string, number>[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const saxes = await start(near("xml/bare-saxes.js"), input).ended;
    const remote = await throughServer();
    rmSync(directory, { recursive: true });
    const { put, get } = await inAndOut(directory);
    const onDisk = bytesOnDisk(directory);
    const rewriting = await seconds(() => changeFile(`round${round}`));
    if (!readFileSync(output).includes(`year="round${round}"`)) throw new Error("The file was not changed.");
    let changing = 0;
    const withOpening = await seconds(async () => {
      changing = await changeStored(`round${round}`);
    });
    rounds.push({
      "bare saxes, s": saxes.time,
      "`xml put`, s": put.time,
      "the same, times bare saxes": put.time / saxes.time,
      "the same, ms a MB": (1000 * put.time) / megabytes,
      "`xml get`, ms a MB": (1000 * get.time) / megabytes,
      "peak memory of `put`, MiB": put.mib,
      "peak memory of `get`, MiB": get.mib,
      "`xml put` to a server, times bare saxes": remote.put.time / saxes.time,
      "peak memory of the server, in and out, MiB": remote.server.mib,
      "peak memory of its client, MiB": Math.max(remote.put.mib, remote.get.mib),
      "on disk, MiB": onDisk / MIB,
      "changing one attribute, ms": 1000 * changing,
      "libxml2 parsing, changing and rewriting, times as long": rewriting / changing,
      "the same, if opening and closing the database count": rewriting / withOpening,
    });
  }
  return Object.fromEntries(
    Object.keys(rounds[0] ?? {}).map((key) => [key, median(rounds.map((each) => each[key] as number))]),
  );
}

async function microsecondsEach(document: DocumentProxy, siblings: number, xpath: string): Promise<string> {
  const times: number[] = [];
  for (let round = 0; round < 3; round++) {
    times.push(
      await seconds(async () => {
        const [count] = await document.query(`count(${xpath})`);
        if (count !== siblings) throw new Error(`${xpath} found ${count} of ${siblings}.`);
      }),
    );
  }
  return figure((median(times) * 1e6) / siblings);
}

const columns: Record<string, number>[] = [];
for (const megabytes of MEGABYTES) columns.push(await measure(megabytes));
printTable(
  ["document", ...MEGABYTES.map((megabytes) => `${megabytes} MB`)],
  Object.keys(columns[0] ?? {}).map((key) => [key, ...columns.map((column) => figure(column[key] as number))]),
);

const db = await openDatabase("ozonedb:memory", { classes });
const rows = ["//x", "//x[@a = 1]/y"].map((xpath) => [xpath]);
for (const siblings of SIBLINGS) {
  const document = await new XmlStore(db).put("flat", `<r>${'<x a="1"><y/></x>'.repeat(siblings)}</r>`);
  for (const row of rows) row.push(await microsecondsEach(document, siblings, row[0] as string));
}
await db.close();
printTable(
  ["µs a sibling, among", ...SIBLINGS.map(figure)],
  rows.map(([xpath, ...times]) => [`\`${xpath}\``, ...times]),
);
