import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT } from "../support/cli.js";
import { startPostgres } from "../support/postgres-server.js";
import { buildRelease } from "./build-release.js";

export default async function setUp({ provide }) {
  provide("packages", { release: buildRelease(ROOT), today: ROOT });
  const postgres = await startPostgres();
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "ozone-compatibility-")));
  provide("postgres", postgres.url);
  provide("scratch", scratch);
  return async () => {
    await postgres.remove();
    rmSync(scratch, { recursive: true, force: true });
  };
}
