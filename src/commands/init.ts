import { stdoutColor } from "../cli/colors.js";
import { describeScaffold, scaffold } from "../init/index.js";

export async function run(directory: string): Promise<number> {
  console.log(describeScaffold(scaffold(directory), stdoutColor));
  return 0;
}
