import { type InspectFlags, inspectInBrowser, inspectInTerminal } from "../cli/inspect/index.js";
import { type ConnectFlags, targetOf } from "../cli/location.js";

export async function run(db: string, object: string | undefined, flags: ConnectFlags & InspectFlags): Promise<number> {
  const target = targetOf(db, { tls: flags.tls, tlsCa: flags.tlsCa });
  if (flags.web) {
    await inspectInBrowser(target, object, flags.port);
    return 0;
  }
  const { output, problem } = await inspectInTerminal(target, object, flags);
  console.log(output);
  if (problem !== undefined) console.error(problem);
  return problem === undefined ? 0 : 1;
}
