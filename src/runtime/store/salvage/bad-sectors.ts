import { basename } from "node:path";
import { hasCode } from "../../../errors.js";
import { type Disk, type DiskFile, readFully, SECTOR_SIZE } from "../disk/disk.js";
import { forwardingTo } from "../disk/forward.js";

/** A disk on which a sector that cannot be read shows as zeros, and so as damage like any other. */
export function readingPastBadSectors(disk: Disk, onBadSector: (file: string, offset: number) => void): Disk {
  return forwardingTo(disk, {
    open(path, mode) {
      const file = disk.open(path, mode);
      if (mode !== "read") return file;
      const read: DiskFile["read"] = (into, position) =>
        readAround(file, into, position, (offset) => onBadSector(basename(path), offset));
      return Object.assign(Object.create(file), { read, close: () => file.close() });
    },
  });
}

function readAround(file: DiskFile, into: Buffer, position: number, onBadSector: (offset: number) => void): number {
  const sector = into.subarray(0, SECTOR_SIZE - (position % SECTOR_SIZE));
  for (const part of [into, sector]) {
    try {
      return readFully(file, part, position).length;
    } catch (error) {
      if (!hasCode(error, "EIO")) throw error;
    }
  }
  onBadSector(position - (position % SECTOR_SIZE));
  return Math.max(0, Math.min(sector.fill(0).length, file.size() - position));
}
