import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "esbuild";

const folder = import.meta.dirname;
const at = (...path) => join(folder, ...path);
const packagesIn = (lock) => (existsSync(at(lock)) ? JSON.parse(readFileSync(at(lock), "utf8")).packages : {});

function run(command, args, options) {
  const { status } = spawnSync(command, args, { cwd: folder, stdio: ["inherit", 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

export function node(...args) {
  run(process.execPath, args, { stdio: "inherit" });
}

/** Goes by versions, not by dates, since a checkout that only touches the lock file should not cost minutes. */
function peersAreInstalled() {
  const installed = packagesIn("node_modules/.package-lock.json");
  return Object.entries(packagesIn("package-lock.json")).every(
    ([path, { version, optional }]) => path === "" || optional || installed[path]?.version === version,
  );
}

export function installPeers() {
  if (peersAreInstalled()) return;
  console.error("Installing the peers. Compiling SQLite takes a few minutes.");
  const env = { ...process.env };
  // Where Node came with its headers, compiling needs no download.
  const prefix = dirname(dirname(process.execPath));
  if (existsSync(join(prefix, "include/node/node.h"))) env.npm_config_nodedir ??= prefix;
  run("npm ci --include=optional --no-audit --no-fund", [], { shell: true, env });
}

/** Puts the built package where an installation would. A link to the folder above would be a loop. */
function copyPackage() {
  rmSync(at("node_modules/ozone-db"), { recursive: true, force: true });
  for (const name of ["package.json", "bin", "dist"]) {
    cpSync(at("..", name), at("node_modules/ozone-db", name), { recursive: true });
  }
  // Otherwise it would find the peers' versions of its dependencies first.
  symlinkSync(at("../node_modules"), at("node_modules/ozone-db/node_modules"), "junction");
}

function sources(path = "") {
  return readdirSync(at(path), { withFileTypes: true }).flatMap((entry) => {
    const child = join(path, entry.name);
    if (entry.isDirectory()) return ["node_modules", "build"].includes(child) ? [] : sources(child);
    return child.endsWith(".ts") ? [child] : [];
  });
}

/** Only strips types, so that no loader or helper of a compiler runs inside a measurement. */
export async function buildBenchmarks() {
  copyPackage();
  run(process.execPath, ["../bin/ozone.js", "opp", "classes"]);
  rmSync(at("build"), { recursive: true, force: true });
  const options = { absWorkingDir: folder, outdir: "build", format: "esm", platform: "node", target: "node20" };
  await build({ ...options, entryPoints: sources() });
  // These also watch a store, for which they import Ozone's sources.
  await build({ ...options, entryPoints: ["collections.ts", "storage.ts"], bundle: true, packages: "external" });
  // This one takes its standby from the tests.
  await build({ ...options, entryPoints: ["standby.ts"], bundle: true, packages: "external", external: ["./bank/*"] });
}
