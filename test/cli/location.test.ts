import { expect, test } from "vitest";
import { locationOf } from "../../src/cli/location.js";

test.each(["localhost:3333", "127.0.0.1:4000", "ada:secret@db.example"])("%s is not taken for a directory", (db) => {
  expect(() => locationOf(db)).toThrow("Put ozonedb:remote:// before it");
});

test.each(["./localhost:3333", "C:2024", "backups/12:30", "2026-01-01T12:30", "db"])(
  "%s is a directory",
  (directory) => {
    expect(locationOf(directory)).toEqual({ kind: "local", directory });
  },
);
