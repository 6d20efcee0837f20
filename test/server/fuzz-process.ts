// Feeds seeded, malformed bytes to each reader. It runs as a process of its own, so that its memory can be capped.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { OzoneError } from "../../src/errors.js";
import { CLASSLESS } from "../../src/runtime/catalog/index.js";
import { decode, decodeSlots, encodePlain, Packed } from "../../src/runtime/codec/index.js";
import {
  FrameReader,
  FrameWriter,
  handshakeRequest,
  MAGIC,
  readReply,
  readRequest,
} from "../../src/runtime/protocol/index.js";
import { openClusterStore, openDirectorySnapshot } from "../../src/runtime/store/index.js";
import { Random } from "../store/support/random.js";
import { peakMemoryMib } from "../support/peak-memory.js";
import { awkwardValues } from "../support/values.js";

const random = new Random(Number(process.argv[2]));
const HUGE = [
  [255, 255, 255, 255, 15],
  [255, 255, 255, 127],
  [128, 128, 128, 128, 128, 128, 128, 15],
].map((bytes) => Buffer.from(bytes));

function mangled(sound) {
  let bytes = Buffer.from(sound);
  for (let edits = 1 + random.below(3); edits > 0; edits--) {
    const [at, kind] = [random.below(bytes.length), random.below(5)];
    if (kind === 0) bytes = bytes.subarray(0, at + 1);
    else if (kind === 1) bytes[at] = random.pick([random.below(24), random.below(256)]);
    else if (kind === 2) random.pick(HUGE).copy(bytes, at);
    else if (kind === 3) bytes = Buffer.concat([bytes.subarray(0, at), random.pick(HUGE), bytes.subarray(at)]);
    else
      bytes = Buffer.concat([
        bytes.subarray(0, at),
        Buffer.alloc(random.below(9000), bytes.subarray(at, at + 2 + random.below(4))),
      ]);
  }
  return bytes.length > 0 ? bytes : Buffer.of(0);
}

const refused = { frames: 0, values: 0, clusters: 0 };

async function attempt(reader, read) {
  try {
    await read();
  } catch (error) {
    if (!(error instanceof OzoneError)) throw error;
    refused[reader]++;
  }
}

const writer = new FrameWriter();
for (const id of [0, 1, 300]) writer.request(id, { ...handshakeRequest({ version: 1 }), member: "transfer" });
const frames = Buffer.concat([MAGIC, writer.take()]);
for (let round = 0; round < 5000; round++) {
  const [reader, bytes] = [new FrameReader(), mangled(frames)];
  await attempt("frames", () => {
    for (let at = 0, size = 1 + random.below(60); at < bytes.length; at += size) {
      reader.push(bytes.subarray(at, at + size));
      for (let frame = reader.next(); frame; frame = reader.next()) random.pick([readRequest, readReply])(frame);
    }
  });
}

const values = [awkwardValues(), [[{ a: [1, new Date(0)] }], "text"]].map((value) => encodePlain(value, ""));
const decoders = [
  (bytes) => decode(bytes, CLASSLESS),
  decodeSlots,
  (bytes) => new Packed(bytes.toString("latin1")).parse(),
];
for (let round = 0; round < 15_000; round++)
  await attempt("values", () => random.pick(decoders)(mangled(random.pick(values))));
// An element after every thousand holes: a megabyte that must not become gigabytes.
const sparse = Buffer.concat([Buffer.of(12, 255, 255, 255, 255, 15), Buffer.alloc(2 ** 20, Buffer.of(13, 232, 7, 1))]);
await attempt("values", () => decode(sparse, CLASSLESS));

const folder = mkdtempSync(join(tmpdir(), "ozone-fuzz-"));
const store = await openClusterStore(join(folder, "sound"), { clusterSize: 600 });
const states = Array.from({ length: 12 }, () => random.bytes(90));
for (const state of states) await store.commit([{ id: store.allocateId(), record: { layout: 1, state } }]);
await store.close();
cpSync(join(folder, "sound"), join(folder, "db"), { recursive: true });
for (let round = 0; round < 500; round++) {
  const path = join(folder, "db", `0000000${1 + random.below(3)}.cluster`);
  const sound = readFileSync(path);
  writeFileSync(path, mangled(sound));
  await attempt("clusters", async () => {
    const snapshot = await openDirectorySnapshot(join(folder, "db"));
    try {
      if (!states.every((state, index) => snapshot.load(16 + index)?.state.equals(state)))
        throw new Error(`Round ${round} read wrong data.`);
    } finally {
      snapshot.release();
    }
  });
  writeFileSync(path, sound);
}
rmSync(folder, { recursive: true });
console.log(JSON.stringify({ ...refused, peakMib: peakMemoryMib() }));
