import { inspect } from "node:util";
import { startTask } from "../admin/index.js";
import { UsageError } from "../errors.js";
import { openEngine, remoteUrl } from "../runtime/client/index.js";
import { createLog, type Log, Server } from "../runtime/server/index.js";
import { loadClasses } from "./classes/index.js";
import { checkedHost } from "./exposure.js";
import { locationOf } from "./location.js";
import type { ServeSettings } from "./settings/definitions.js";
import { stopRequest } from "./signals.js";
import { serverTls } from "./tls.js";

/** Serves until a signal says to stop. The database is opened last, so that no other failure leaves a new one. */
export async function serve(settings: ServeSettings, onReady: (url: string) => void): Promise<void> {
  const location = locationOf(settings.db);
  if (location.kind === "remote") {
    throw new UsageError("That URL is a server's. Give the directory to serve, as in: ozone serve ./db --port 3333");
  }
  // The server outlives a reader of its log.
  process.stderr.on("error", () => undefined);
  const log = createLog(settings.logFormat, (line) => process.stderr.write(line));
  const secureContext = serverTls(settings.tlsCert, settings.tlsKey);
  const place = location.kind === "memory" ? undefined : location;
  const host = await checkedHost(settings.host, place, secureContext !== undefined, log);
  const classes = await loadClasses(settings.classes);

  const stopRequested = stopRequest();
  let onSuperseded: (error: Error) => void = () => undefined;
  const superseded = new Promise<Error>((resolve) => {
    onSuperseded = resolve;
  });
  const {
    port,
    maxMessageSize,
    maxConnections,
    maxCallsInFlight,
    cacheSize,
    clusterSize,
    maxCallSize,
    maxTransactionSize,
  } = settings;
  const limits = { maxMessageSize, maxConnections, maxCallsInFlight, loginTimeout: 1000 * settings.loginTimeout };
  const server = await Server.start({ host, port, secureContext, log, startTask, ...limits }, () =>
    openEngine(location, {
      ...{ classes, cacheSize, clusterSize, maxCallSize, maxTransactionSize },
      callTimeout: 1000 * settings.callTimeout,
      transactionIdleTimeout: 1000 * settings.transactionIdleTimeout,
      warn: (event, message) => log("warning", event, message),
      onSuperseded,
      onFault: (error) => {
        log("error", "fault", `Ozone cannot go on, and stops. No acknowledged commit is lost. ${inspect(error)}`);
        process.exit(1);
      },
    }),
  );
  surviveStrayErrors(log);
  onReady(remoteUrl(server.address));
  // Once it has stopped, its clients go on to a server that has the new classes.
  const reason = await Promise.race([stopRequested, superseded]);
  await server.stop();
  if (reason) throw reason;
}

/** A timer or a promise that a method left behind cannot reach stored objects, so its failure harms nothing. */
function surviveStrayErrors(log: Log): void {
  const report = (error: unknown): void =>
    log("error", "stray-error", `Code failed outside any call: ${describe(error)}`);
  process.on("uncaughtException", report).on("unhandledRejection", report);
}

function describe(error: unknown): string {
  try {
    return error instanceof Error ? String(error.stack) : inspect(error);
  } catch {
    return "an error that cannot be shown";
  }
}
