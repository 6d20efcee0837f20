/** The JSON form of values, both ways, for every tool that has no classes. See docs/formats/dumps.md. */
export { JsonReader, MalformedValue, type Numbering } from "./from-json.js";
export { escapeKey, isJsonObject, type Json, type JsonObject, jsonText, tagOf, unescapeKey } from "./json.js";
export { jsonPieces, RUN_LENGTH, runsOf } from "./json-pieces.js";
export { type ClassLabel, catalogNaming, connectionNaming, type Naming } from "./naming.js";
export { fieldsToJson, partsOf, toJson } from "./to-json.js";
