/** What differs between systems and releases of Node. Windows is only imitated here, from libuv's known behaviour. */
import dns from "node:dns";
import { once } from "node:events";
import fs from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import tls from "node:tls";
import { generate } from "selfsigned";
import { afterAll, afterEach, expect, onTestFinished, test, vi } from "vitest";
import { writeToFile } from "../src/cli/output.js";
import { renameFile } from "../src/rename.js";
import { Link } from "../src/runtime/client/link.js";
import { connectWithTls } from "../src/runtime/client/sockets.js";
import { NodeDisk } from "../src/runtime/store/disk/node-disk.js";
import { cleanUp, ozone, scratch } from "./support/cli.js";

afterEach(() => vi.restoreAllMocks());
afterAll(cleanUp);

function pretendWindows() {
  const real = Object.getOwnPropertyDescriptor(process, "platform");
  Object.defineProperty(process, "platform", { value: "win32" });
  onTestFinished(() => Object.defineProperty(process, "platform", real));
}

async function portOf(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  return server.address().port;
}

test("on Windows a file is in place although its path shows another device, until it is replaced", () => {
  const folder = scratch({ a: "a", b: "b" });
  const file = new NodeDisk().open(join(folder, "a"), "update");
  onTestFinished(() => file.close());
  const { statSync } = fs;
  vi.spyOn(fs, "statSync").mockImplementation((...args) => ({ ...statSync(...args), dev: 0n }));
  pretendWindows();
  expect(file.isInPlace()).toBe(true);
  fs.renameSync(join(folder, "b"), join(folder, "a"));
  expect(file.isInPlace()).toBe(false);
});

test("on Windows a rename waits for a file that is held, but not for ever", () => {
  const folder = scratch({ a: "text" });
  const refuse = () => {
    throw Object.assign(new Error("held"), { code: "EPERM" });
  };
  vi.spyOn(Atomics, "wait").mockReturnValue("timed-out");
  const rename = vi.spyOn(fs, "renameSync").mockImplementationOnce(refuse).mockImplementationOnce(refuse);
  pretendWindows();
  renameFile(join(folder, "a"), join(folder, "b"));
  expect(fs.readdirSync(folder)).toEqual(["b"]);
  rename.mockImplementation(refuse);
  expect(() => renameFile(join(folder, "b"), join(folder, "c"))).toThrow("held");
});

test("an output file's folder is synced once the file has its name", async () => {
  const folder = scratch();
  const synced = [];
  vi.spyOn(NodeDisk.prototype, "syncDirectory").mockImplementation(async (path) => {
    synced.push(fs.readdirSync(path));
  });
  await writeToFile(["text"], join(folder, "dump.xml"));
  expect(synced).toEqual([["dump.xml"]]);
});

test("a client that is busy for a moment keeps the first of a name's addresses", async () => {
  const server = createServer();
  const port = await portOf(server);
  vi.spyOn(dns, "lookup").mockImplementation((_host, _options, answer) =>
    setImmediate(() => {
      answer(null, [
        { address: "127.0.0.1", family: 4 },
        { address: "::1", family: 6 },
      ]);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 270);
    }),
  );
  const link = await Link.open({ host: "localhost", port }, undefined, 5000);
  onTestFinished(() => link.drop("the test is over"));
  const outcome = await new Promise((resolve) => {
    link.onLoss = ({ reason }) => resolve(reason);
    server.on("connection", (socket) => socket.on("error", () => {}).on("data", () => resolve("greeted")));
  });
  expect(outcome).toBe("greeted");
});

test("a certificate counts for the IPv6 addresses that it names, and for no other host", async () => {
  const { cert, private: key } = await generate([{ name: "commonName", value: "test" }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions: [{ name: "subjectAltName", altNames: [{ type: 7, ip: "::1" }] }],
  });
  const port = await portOf(tls.createServer({ cert, key }));
  // The socket is made apart, so that this also runs on a machine without IPv6.
  const connectAs = async (host) => {
    const socket = await connectWithTls({ host, port }, { ca: cert, socket: connect(port, "127.0.0.1") });
    await once(socket, "secureConnect").finally(() => socket.destroy());
  };
  await connectAs("::1");
  for (const host of ["::2", "127.0.0.1", "localhost"]) {
    await expect(connectAs(host)).rejects.toMatchObject({ code: "ERR_TLS_CERT_ALTNAME_INVALID" });
  }
});

test("a Node that cannot require ES modules is told what is needed", async () => {
  const outcome = await ozone(["--version"], { env: { NODE_OPTIONS: "--no-experimental-require-module" } });
  expect(outcome).toEqual({ status: 1, stdout: "", stderr: expect.stringMatching(/^error: .*22\.12 or later\.\n$/) });
});
