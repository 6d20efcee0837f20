// CommonJS, because a bundler follows a plain `require` and still runs it only when it is reached.
import type { LibraryLoaders } from "./libraries.js";

export = {
  fontoxpath: () => require("fontoxpath"),
  "iconv-lite": () => {
    const iconv = require("iconv-lite");
    // It would otherwise require its tables later, when a bundle could no longer load Node's modules for them.
    iconv.encodingExists("utf-8");
    return iconv;
  },
  parse5: () => require("parse5"),
  saxes: () => require("saxes"),
} satisfies LibraryLoaders;
