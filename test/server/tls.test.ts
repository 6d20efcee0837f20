import { once } from "node:events";
import { connect as connectPlain } from "node:net";
import { CLIENT_RENEG_LIMIT, connect, createSecureContext } from "node:tls";
import { generate } from "selfsigned";
import { expect, onTestFinished, test, vi } from "vitest";
import { startServer } from "../support/databases.js";

async function securedClient() {
  const names = [{ name: "commonName", value: "localhost" }];
  const { cert, private: key } = await generate(names, { keyType: "ec", algorithm: "sha256" });
  const { server } = await startServer({ secureContext: createSecureContext({ cert, key }), loginTimeout: 600_000 });
  const socket = connectPlain(server.address).on("error", () => {});
  // Later versions have no renegotiation.
  const client = connect({ socket, ca: cert, servername: "localhost", maxVersion: "TLSv1.2" });
  onTestFinished(() => void client.destroy());
  await once(client, "secureConnect");
  return { server, socket, client: client.on("error", () => {}).resume() };
}

test("a client that renegotiates more often than Node allows is cut off", async () => {
  const { client } = await securedClient();
  const closed = new Promise((resolve) => client.on("close", () => resolve(false)));
  const renegotiates = () => new Promise((resolve) => client.renegotiate({}, (error) => resolve(!error)));
  let count = 0;
  while (count < 10 && (await Promise.race([closed, renegotiates()]))) count++;
  expect(count).toBe(CLIENT_RENEG_LIMIT);
});

test("a damaged record after the handshake ends the connection", async () => {
  const { server, socket } = await securedClient();
  expect(server.strangers.size).toBe(1);
  socket.write(Buffer.concat([Buffer.from([23, 3, 3, 0, 64]), Buffer.alloc(64)]));
  await vi.waitFor(() => expect(server.strangers.size).toBe(0), 5000);
});
