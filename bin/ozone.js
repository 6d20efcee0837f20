#!/usr/bin/env node
// npm only warns of `engines`, and an older Node would fail while it links the code, with no word of why.
if (process.features.require_module) {
  const { main } = await import("../dist/code/cli.js");
  await main(process.argv);
} else {
  console.error(
    `error: Ozone needs require() of ES modules, which this Node (${process.version}) lacks or has turned off. ` +
      "Use Node 20.19 or a later 20, or 22.12 or later.",
  );
  process.exitCode = 1;
}

// Nothing is imported before the check, so this tells tools that the file is an ES module.
export {};
