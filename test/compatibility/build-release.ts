import { execFileSync, execSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";

const COMMIT = "d6e9c1cfd80ed9f32766660992c9e8dfe2a979ab";

/** Builds the first release from a repository's history, with its own dependencies, once. Gives the package's folder. */
export function buildRelease(repository) {
  const cache = join(repository, ".scratch");
  const built = join(cache, `release-${COMMIT.slice(0, 7)}`);
  if (existsSync(built)) return built;
  const archive = sourcesIn(repository);
  mkdirSync(cache, { recursive: true });
  // Only a finished build gets the name, so an interrupted one is never used.
  const draft = mkdtempSync(`${built}-`);
  try {
    const options = { cwd: draft, stdio: ["pipe", 2, 2] };
    execFileSync("tar", ["-xf", "-"], { ...options, input: archive });
    execSync("npm ci --include=dev --include=optional --ignore-scripts --prefer-offline --no-audit --no-fund", options);
    execFileSync(process.execPath, ["scripts/build.js"], options);
    renameSync(draft, built);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return built;
}

function sourcesIn(repository) {
  const paths = [".npmrc", "package.json", "package-lock.json", "tsconfig.json", "bin", "scripts", "src", "templates"];
  try {
    return execFileSync("git", ["archive", COMMIT, ...paths], { cwd: repository, stdio: "pipe", maxBuffer: 2 ** 28 });
  } catch (error) {
    throw new Error(
      `The compatibility tests build the release from commit ${COMMIT.slice(0, 7)}, which git cannot read here. ` +
        'In a shallow clone, run "git fetch --unshallow"; in GitHub Actions, check out with "fetch-depth: 0".\n' +
        (error.stderr || error.message),
    );
  }
}
