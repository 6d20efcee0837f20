// `npm run bench [-- name…]` builds the benchmarks and runs the named ones, or else the whole comparison.
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { buildBenchmarks, installPeers, node } from "./build.js";

const COMPARISON = [
  "oo1",
  "oo1-large",
  "oo7",
  "transfers",
  "remote",
  "blog",
  "blog-remote",
  "memory",
  "compaction",
  "opp",
  "startup",
];
const BIG = ["blob", "collections", "inspector", "scaling", "standby", "storage", "xml"];
const USAGE = `Usage: npm run bench -- [name…] [--quick] [--profile <dir>]

  The comparison, which runs if nothing is named: ${COMPARISON.join(", ")}.
  Only when named: ${BIG.join(", ")}.

  --quick          fewer rounds, and no MikroORM
  --profile <dir>  write a CPU profile of each process that works on Ozone`;

function readArguments() {
  try {
    const options = { quick: { type: "boolean" }, profile: { type: "string" } };
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const unknown = positionals.find((name) => ![...COMPARISON, ...BIG].includes(name));
    if (unknown !== undefined) throw new Error(`There is no benchmark "${unknown}".`);
    return { ...values, names: positionals.length > 0 ? positionals : COMPARISON };
  } catch (error) {
    console.error(`${error.message}\n\n${USAGE}`);
    process.exit(2);
  }
}

const { names, quick, profile } = readArguments();
const compared = COMPARISON.filter((name) => names.includes(name));

installPeers();
await buildBenchmarks();
if (quick) process.env.BENCH_QUICK = "1";
if (profile) process.env.BENCH_PROFILE = resolve(profile);
if (compared.length > 0) node("build/compare.js", ...compared);
for (const name of BIG) if (names.includes(name)) node(`build/${name}.js`);
