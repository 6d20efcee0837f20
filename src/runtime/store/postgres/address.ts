import { OzoneError } from "../../../errors.js";
import { Statements } from "./statements.js";

/** Where in PostgreSQL a database lies. */
export interface PostgresAddress {
  /** For pg, one for each host. They may hold a password. */
  readonly connectionStrings: readonly string[];
  /** The place among them of the last that was the primary. */
  primary: number;
  /** Safe to write into SQL. */
  readonly schema: string;
  /** @internal */
  readonly statements: Statements;
  /** For messages. */
  readonly label: string;
}

export function isPostgresUrl(url: string): boolean {
  return /^postgres(ql)?:\/\//.test(url);
}

/** All of the URL is pg's, but for the parameter `schema`, and for commas between hosts. */
export function postgresAddress(url: string): PostgresAddress {
  const [base = "", ...rest] = url.split("?");
  const parameters = rest.join("?").split("&").filter(Boolean);
  const isOurs = (parameter: string): boolean => parameter.startsWith("schema=");
  const schema = parameters.findLast(isOurs)?.slice("schema=".length) ?? "ozone";
  if (!/^[a-z_][a-z\d_]{0,62}$/.test(schema)) {
    throw new OzoneError(
      "OZONE_BAD_ARGUMENT",
      "The URL's schema has 1 to 63 small letters, digits or underscores, and no digit first.",
    );
  }
  const others = parameters.filter((parameter) => !isOurs(parameter)).join("&");
  // An @ after the ? may end a password that was not escaped, or be in a parameter before one. No part is then safe.
  const place = others.includes("@") ? "…" : base.slice(Math.max(base.lastIndexOf("@") + 1, base.indexOf("//") + 2));
  const [, start = base, hosts = "", end = ""] = /^(.*?\/\/(?:[^/]*@)?)([^/]*)(.*)$/s.exec(base) ?? [];
  if (hosts.includes(",") && hosts.split(",").includes("")) {
    throw new OzoneError("OZONE_BAD_ARGUMENT", "The URL's list of hosts has an empty one. Remove the extra comma.");
  }
  return {
    connectionStrings: hosts.split(",").map((host) => start + host + end + (others && `?${others}`)),
    primary: 0,
    schema,
    statements: new Statements(schema),
    label: `postgres://${place}?schema=${schema}`,
  };
}
