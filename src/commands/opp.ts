import { stderrColor } from "../cli/colors.js";
import { parsePattern, runOnce } from "../cli/opp.js";
import { stopRequest } from "../cli/signals.js";
import { watch } from "../opp/index.js";

interface Options {
  readonly out?: string;
  readonly check?: boolean;
  readonly strict?: boolean;
  readonly watch?: boolean;
  readonly pattern?: string;
}

export async function run(
  paths: string[],
  { out, check, strict, watch: isWatching, pattern }: Options,
): Promise<number> {
  const options = { paths, out, check, strict, pattern: pattern === undefined ? undefined : parsePattern(pattern) };
  if (!isWatching) return runOnce(options);
  await watch((inputs) => {
    runOnce(options, inputs);
    console.error(stderrColor.dim("Watching for changes. Press Ctrl-C to stop."));
  }, stopRequest());
  return 0;
}
