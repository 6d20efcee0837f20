import { once } from "node:events";
import { BlockList, createServer, isIPv6, type Server, type Socket } from "node:net";
import { OzoneError } from "../../errors.js";

export interface ListenAddress {
  readonly host: string;
  readonly port: number;
}

const KEEP_ALIVE_MS = 30_000;

export async function listen({ host, port }: ListenAddress, onConnection: (socket: Socket) => void): Promise<Server> {
  const listener = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS }, onConnection);
  try {
    await once(listener.listen(port, host), "listening");
    return listener;
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    const advice: Record<string, string> = {
      EADDRINUSE: `Port ${port} is already in use on ${host}. Stop what is using it, or choose another with --port.`,
      // Windows reserves ranges of high ports, for Hyper-V and WSL.
      EACCES: `This user may not listen on port ${port}. Choose ${port < 1024 ? "one above 1023" : "another"} with --port.`,
    };
    const message = advice[code] ?? `Cannot listen on ${host} (${code}). Give --host an address of this machine.`;
    throw new OzoneError("OZONE_CONNECTION", message, { cause: error });
  }
}

/** Whether only this machine can reach the address. A name counts as public. */
export function isLoopback(address: string): boolean {
  const loopback = new BlockList();
  loopback.addSubnet("127.0.0.0", 8);
  loopback.addAddress("::1", "ipv6");
  return loopback.check(address, isIPv6(address) ? "ipv6" : "ipv4");
}
