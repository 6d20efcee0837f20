import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { conversations } from "../../fixtures/release-0.1-wire/conversations.js";
import { framesOf } from "../../fixtures/release-0.1-wire/frames.js";
import { classes } from "../../fixtures/release-0.1-wire/generated/classes.js";
import { restoreDirectory } from "../../src/admin/restore.js";
import { decodePlain } from "../../src/runtime/codec/index.js";
import { clientKeyOf, proofOf, readReply, readRequest } from "../../src/runtime/protocol/index.js";
import { cleanUp, ozone } from "../support/cli.js";
import { checkedDirectory, startServer } from "../support/databases.js";

afterAll(cleanUp);

const NAMES = Object.keys(conversations);
const TASK_STEP = 15;
const HOLD = 16;
const read = (path) => readFileSync(new URL(`../../fixtures/release-0.1-wire/${path}`, import.meta.url));
const isOpening = (frame) => frame.toString("latin1") === "OZONEDB\n";
const isHeartbeat = (frame) => frame?.length === 4;
const requestIn = (frame) => readRequest(frame.subarray(4));
const replyIn = (frame) => readReply(frame.subarray(4));

function recording(name) {
  const lines = String(read(`recordings/${name}.txt`))
    .trim()
    .split("\n");
  return lines.map((line, index) => {
    const [event, hex = ""] = line.split(" ");
    return { event, frame: Buffer.from(hex, "hex"), place: `${name}.txt:${index + 1}` };
  });
}

test("the recordings are as they were made, and hold every operation and status of the release", () => {
  const hash = createHash("sha256").update(read("start.jsonl")).update(read("generated/classes.ts"));
  for (const name of NAMES) hash.update(read(`recordings/${name}.txt`));
  expect(hash.update(read("generated/proxies.ts")).digest("hex")).toBe(
    "d5b38dcfa6f11dbb3157a3ea84049e2e35625353ec5b5a6ba578cab6995721f5",
  );

  const said = NAMES.flatMap(recording).filter(({ frame }) => frame.length > 4 && !isOpening(frame));
  // Every id here takes one byte, and the operation or the status follows it.
  const kinds = (side) => new Set(said.filter(({ event }) => event === side).map(({ frame }) => frame[5]));
  expect([kinds(">"), kinds("<")]).toEqual([new Set(Array(17).keys()), new Set([0, 1, 2])]);
});

/** What a later server must keep of a value that is not the same in every run. It may add members. */
function lasting(value) {
  if (value?.constructor !== Object) return value;
  const varying = ["database", "nonce", "stack", ...(value.type === "OzoneError" ? ["message"] : [])];
  // The result of the task `status` is the server's figures.
  const varies = (key) => varying.includes(key) || "problems" in value;
  const entries = Object.entries(value).map(([key, member]) => [
    key,
    varies(key) ? expect.any(member.constructor) : lasting(member),
  ]);
  return expect.objectContaining(Object.fromEntries(entries));
}

/** The maps of a directory may gain entries, as its objects may. */
function withoutMaps(value) {
  if (!value.directory) return value;
  const [classes, values] = [value.directory.classes, value.directory.values].map(Object.fromEntries);
  return { ...value, directory: { ...value.directory, classes, values } };
}

/** Gives the challenge, if the reply is one. */
function expectReply(actual, { frame, place }, operations) {
  expect(actual, place).toBeDefined();
  const { id, reply } = replyIn(frame);
  if (isOpening(frame) || !(id === 0 || reply.failed || operations.get(id) === TASK_STEP)) {
    expect(actual.toString("hex"), place).toBe(frame.toString("hex"));
    return undefined;
  }
  expect(actual.subarray(4, 6), place).toEqual(frame.subarray(4, 6));
  const [now, then] = [actual, frame].map((each) => decodePlain(replyIn(each).reply.payload));
  expect(withoutMaps(now), place).toEqual(lasting(withoutMaps(then)));
  return then.nonce && { ...then, newNonce: now.nonce };
}

/** The recorded frame, in which a right proof is made again for the new nonce. */
async function answerTo({ salt, cost, nonce, newNonce }, frame) {
  const key = await clientKeyOf("fixture", salt, cost);
  const [old, fresh] = [nonce, newNonce].map((each) => proofOf(key, each).toString("hex"));
  return Buffer.from(frame.toString("hex").replace(old, fresh), "hex");
}

test("today's server answers the release's client as the release did", async () => {
  const directory = checkedDirectory();
  await restoreDirectory({ name: "start.jsonl", bytes: [read("start.jsonl")] }, directory);
  const { server } = await startServer({ classes, callTimeout: 30_000 }, directory);
  const operations = new Map();
  let socket: Socket;
  let replies: AsyncGenerator<Buffer>;
  let challenge: object | undefined;
  onTestFinished(() => void socket.destroy());
  for (const line of NAMES.flatMap(recording)) {
    const { event, frame } = line;
    if (event === "connect") {
      socket?.destroy();
      socket = connect(server.address).setNoDelay();
      replies = framesOf(socket);
    } else if (event === "stop") server.stop();
    else if (event === ">") {
      operations.set(frame[4], frame[5]);
      socket.write(challenge ? await answerTo(challenge, frame) : frame);
    } else if (event === "<" && !isHeartbeat(frame)) {
      let actual: Buffer;
      do actual = (await replies.next()).value;
      while (isHeartbeat(actual));
      challenge = expectReply(actual, line, operations);
    }
  }
});

function expectRequest(actual, { frame, place }) {
  expect(actual, place).toBeDefined();
  if (isOpening(frame) || requestIn(frame).id !== 0)
    return expect(actual.toString("hex"), place).toBe(frame.toString("hex"));
  // A greeting may gain members.
  const [now, then] = [actual, frame].map((each) => requestIn(each).request);
  expect({ ...now, payload: decodePlain(now.payload) }, place).toMatchObject({
    ...then,
    payload: decodePlain(then.payload),
  });
}

test.each(NAMES)("today's client says what the release's did, and understands its server: %s", async (name) => {
  const accepted = [];
  const listener = createServer({ noDelay: true }, (socket) => accepted.push(socket.on("error", () => {})));
  await once(listener.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    listener.close();
    for (const socket of accepted) socket.destroy();
  });

  async function playServer() {
    let current = -1;
    let requests: AsyncGenerator<Buffer>;
    for (const line of recording(name)) {
      if (line.event === "connect") {
        if (++current === accepted.length) await once(listener, "connection");
        requests = framesOf(accepted[current]);
      } else if (line.event === "<") accepted[current].write(line.frame);
      else if (line.event === ">") {
        expectRequest((await requests.next()).value, line);
        if (line.frame[5] === HOLD) listener.emit("reconnected");
      } else if (line.event === "stop") {
        // The goodbye must find a request that is unanswered.
        await requests.next();
      }
    }
  }

  const stage = {
    url: `ozonedb:remote://127.0.0.1:${listener.address().port}`,
    async ozone(...args) {
      const { status, stdout, stderr } = await ozone(args);
      expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
      return stdout;
    },
    idle: async () => {},
    async cut() {
      accepted.at(-1).end();
      await once(listener, "reconnected");
    },
    stop: () => listener.close(),
  };
  await Promise.all([playServer(), conversations[name](stage)]);
});
