import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { encodePlain } from "../../src/runtime/codec/index.js";
import {
  FrameReader,
  FrameWriter,
  handshakeRequest,
  MAGIC,
  Operation,
  plainFailure,
  readReply,
} from "../../src/runtime/protocol/index.js";
import { failsWith, open, run, startServer, temporaryDirectory } from "../support/databases.js";
import { exchange, rawClient } from "./support.js";

test("clients see each other's acknowledged commits", async () => {
  const { url } = await startServer();
  const boxes = await Promise.all([1, 2].map(async () => (await open(url)).root("box", BoxProxy)));
  for (let round = 0; round < 20; round++) {
    await boxes[round % 2].put(round);
    expect(await boxes[1 - (round % 2)].get()).toBe(round);
  }
});

test("stopping answers the calls that ran, and says that the others did not happen", async () => {
  const { server, url, directory } = await startServer();
  const box = await (await open(url, { reconnectTimeout: 0 })).root("box", BoxProxy, 0);
  const increment = (self) => ++self.value;
  const calls = Array.from({ length: 20_000 }, () => run(box, increment));
  const settling = Promise.allSettled(calls);
  await calls[0];
  await server.stop();
  const outcomes = await settling;
  const refused = outcomes.filter(({ status }) => status === "rejected");
  expect(new Set(refused.map(({ reason }) => reason.code))).toEqual(new Set(["OZONE_CONNECTION"]));
  const reopened = await (await open(`ozonedb:local:${directory}`)).root("box", BoxProxy);
  expect(await reopened.get()).toBe(outcomes.length - refused.length);
});

test("a port in use is refused before a database is created", async () => {
  const { server } = await startServer();
  const directory = join(temporaryDirectory(), "db");
  await expect(startServer({ port: server.address.port }, directory)).rejects.toThrow(/already in use.*--port/);
  expect(existsSync(directory)).toBe(false);
});

test("a client says when nothing listens, or something else does", async () => {
  const { server, url } = await startServer();
  await server.stop();
  await expect(open(url)).rejects.toEqual(failsWith("OZONE_CONNECTION", /ECONNREFUSED.*ozone serve/));
  const other = createServer((socket) => socket.on("error", () => {}).end("HTTP/1.1 400 Bad Request\r\n\r\n"));
  await once(other.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void other.close());
  const attempt = open(`ozonedb:remote://127.0.0.1:${other.address().port}`);
  await expect(attempt).rejects.toEqual(failsWith("OZONE_CONNECTION", /does not speak/));
});

test("an HTTP request or garbage is closed without a word", async () => {
  const { server, url } = await startServer();
  expect(await exchange(server, "GET / HTTP/1.1\r\n\r\n")).toHaveLength(0);
  expect(await exchange(server, Buffer.concat([MAGIC, Buffer.alloc(100, 0xff)]))).toHaveLength(0);
  expect(await (await open(url)).objectNames()).toEqual([]);
});

test("a client of another protocol version is told so", async () => {
  const writer = new FrameWriter();
  writer.request(0, handshakeRequest({ version: 999 }));
  const reader = new FrameReader();
  reader.push(await exchange((await startServer()).server, Buffer.concat([MAGIC, writer.take()])));
  expect(plainFailure(readReply(reader.next()).reply)).toEqual(failsWith("OZONE_CONNECTION", /protocol version 1/));
});

test("an operation from a later release fails alone", async () => {
  const socket = rawClient((await startServer()).server, [{ operation: 200 }, { operation: Operation.objectNames }]);
  const [reader, replies] = [new FrameReader(), new Map()];
  for await (const chunk of socket) {
    reader.push(chunk);
    for (let frame = reader.next(); frame; frame = reader.next()) {
      if (frame.length > 0) replies.set(readReply(frame).id, readReply(frame).reply);
    }
    if (replies.has(2)) break;
  }
  expect(plainFailure(replies.get(1))).toEqual(failsWith("OZONE_BAD_ARGUMENT", /200 is unknown/));
  expect(replies.get(2).failed).toBe(false);
});

test("clients that leave, politely or not, are not logged", async () => {
  const logged = [];
  const { server, url } = await startServer({ log: (...line) => logged.push(line) });
  await (await open(url)).close();
  for (const leave of ["end", "destroy", "resetAndDestroy"]) {
    const socket = rawClient(server, [{ operation: Operation.objectNames }]);
    await once(socket, "data");
    socket[leave]();
  }
  await expect.poll(() => server.connections, { interval: 5 }).toBe(0);
  expect(logged).toEqual([]);
});

test("frames have the documented bytes, and may arrive a byte at a time", () => {
  const writer = new FrameWriter();
  writer.request(1, { operation: 1, transaction: 0, target: 17, member: "book", payload: encodePlain([100], "") });
  writer.reply(1, { failed: false, payload: encodePlain(undefined, "") });
  const bytes = writer.take();
  expect(bytes.toString("hex")).toBe("0c0000000101001104626f6f6b0c01e403000000010000");
  const reader = new FrameReader();
  const frames = [...MAGIC, ...bytes].flatMap((byte) => {
    reader.push(Buffer.of(byte));
    return reader.next()?.toString("hex") ?? [];
  });
  expect(frames).toEqual(["0101001104626f6f6b0c01e4", "010000"]);
});
