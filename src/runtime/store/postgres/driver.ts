import { OzoneError } from "../../../errors.js";
import { amongInstalled, nodesOwnRequire } from "../../../installed.js";

/** A thread needs pg as a file, so it is never bundled, and only a `postgres://` URL loads it. */
export function driverPath(): string {
  return amongInstalled(
    (load) => load.resolve("pg"),
    (cause) => {
      const message =
        "The package pg, which PostgreSQL needs, cannot be found. A bundled program needs it installed beside it.";
      throw new OzoneError("OZONE_IO", message, { cause });
    },
  );
}

export function driver(): typeof import("pg") {
  const path = driverPath();
  return nodesOwnRequire(path)(path);
}
