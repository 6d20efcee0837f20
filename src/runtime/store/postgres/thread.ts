import { once } from "node:events";
import { SHARE_ENV, Worker } from "node:worker_threads";
import { driverPath } from "./driver.js";
import { WAIT_ROUTINE } from "./session.js";

/**
 * Each message gives it a port to serve, with connections by number that last as long as the port. A request with no
 * query ends its connection, and has no answer.
 */
const THREAD_SOURCE = `
  const { parentPort, workerData } = require("node:worker_threads");
  const { Client } = require(workerData);
  parentPort.on("message", ({ configs, setUp, port, signal }) => {
    const clients = new Map();
    const drop = (link, client) => {
      if (clients.get(link) === client) clients.delete(link);
      client?.end().catch(() => {});
    };
    async function run({ link, query, mayConnect, host = 0 }) {
      let client = clients.get(link);
      try {
        if (!client) {
          if (!mayConnect) throw new Error("the connection was lost");
          client = new Client(configs[host]);
          client.on("notice", ({ routine }) => { client.hasStoppedWaiting ||= routine === "${WAIT_ROUTINE}"; });
          clients.set(link, client);
          client.on("error", () => drop(link, client));
          client.idle = client.connect().then(() => client.query(setUp));
        }
        // The query of a call that was cut short may still be under way, or even its connecting.
        const result = client.idle.then(() => client.query(query));
        client.idle = result;
        const { rows } = [await result].flat().at(-1);
        if (client.hasStoppedWaiting) throw new Error("its wait for a synchronous standby was cancelled");
        return { rows };
      } catch ({ message, code, severity }) {
        drop(link, client);
        return { error: { message, code, severity } };
      }
    }
    port.on("message", async (request) => {
      if (!request.query) return drop(request.link, clients.get(request.link));
      port.postMessage({ number: request.number, ...(await run(request)) });
      Atomics.add(signal, 0, 1);
      Atomics.notify(signal, 0);
    });
    port.on("close", () => clients.forEach((client, link) => drop(link, client)));
  });
  parentPort.postMessage("ready");
`;

let started: Promise<Worker> | undefined;

/** The thread that waits for PostgreSQL while a method blocks. All databases share it, and it keeps no process alive. */
export function queryThread(): Promise<Worker> {
  started ??= start();
  return started;
}

async function start(): Promise<Worker> {
  const thread = new Worker(THREAD_SOURCE, { eval: true, execArgv: [], env: SHARE_ENV, workerData: driverPath() });
  thread.once("exit", () => {
    started = undefined;
  });
  await once(thread, "message");
  thread.unref();
  return thread;
}
