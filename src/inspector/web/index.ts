/** Serves the inspector's page, on loopback only. */
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { hasCode, messageOf, OzoneError, UserError, withoutPasswords } from "../../errors.js";
import type { Inspector } from "../index.js";
import { AFTER_PASS, type Handlers, handlersFor } from "./api.js";
import { type Body, pageFiles } from "./files.js";
import { isLoopbackHost, isSameToken, SAFE_HEADERS } from "./guard.js";

export interface WebInspector {
  /** With the token. */
  readonly url: string;
  stop(): Promise<void>;
}

type Reply = [status: number, body: Body];

const HOST = "127.0.0.1";
const STATUSES: Readonly<Record<string, number>> = { OZONE_NOT_FOUND: 404, OZONE_BAD_ARGUMENT: 400 };

export async function serveInspector(inspector: Inspector, port = 0): Promise<WebInspector> {
  // A database that cannot be opened is an error of the command, not of a page.
  await inspector.ask("clusters", undefined);
  const token = randomBytes(24).toString("hex");
  const files = await pageFiles(token);
  const handlers = handlersFor(inspector);

  async function replyTo({ headers, method, url = "" }: IncomingMessage): Promise<Reply> {
    if (!isLoopbackHost(headers.host)) return plain(403, "The inspector answers only to localhost and 127.0.0.1.");
    const [, path = "", search] = /^([^?]*)(.*)$/s.exec(url) ?? [];
    const query = new URLSearchParams(search);
    if (!isSameToken(query.get("token"), token))
      return plain(403, "Open the whole URL that `ozone inspect --web` printed, with its token.");
    if (method === "POST" && path === "/api/refresh") {
      inspector.refresh();
      return json(200, inspector.pass);
    }
    if (method !== "GET" && method !== "HEAD") return plain(405, "The inspector changes nothing.");
    const file = files.get(path);
    if (file) return [200, file];
    const name = path.replace(/^\/api\//, "");
    if (!Object.hasOwn(handlers, name)) return plain(404, "There is no such page.");
    if (AFTER_PASS.has(name) && inspector.pass.state === "running") return json(202, inspector.pass);
    return json(200, await handlers[name as keyof Handlers](query));
  }

  const server = createServer(async (request, response) => {
    const [status, { type, text }] = await replyTo(request).catch(failure);
    response.writeHead(status, { ...SAFE_HEADERS, "Content-Type": `${type}; charset=utf-8` }).end(text);
  });
  await once(server.listen(port, HOST), "listening").catch((error) => {
    const cause = hasCode(error, "EADDRINUSE") ? "it is in use" : messageOf(error);
    throw new UserError(`Cannot listen on port ${port}: ${cause}. Give another --port, or none for a free one.`);
  });
  inspector.refresh();
  return {
    url: `http://${HOST}:${(server.address() as AddressInfo).port}/?token=${token}`,
    async stop() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}

function plain(status: number, text: string): Reply {
  return [status, { type: "text/plain", text: `${text}\n` }];
}

function json(status: number, value: unknown): Reply {
  return [status, { type: "application/json", text: JSON.stringify(value) }];
}

function failure(error: unknown): Reply {
  const code = error instanceof OzoneError ? error.code : undefined;
  return json(STATUSES[code ?? ""] ?? 500, { code, message: withoutPasswords(messageOf(error)) });
}
