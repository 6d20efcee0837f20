import { chownSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generate } from "selfsigned";
import { afterAll, beforeAll, expect, test } from "vitest";
import { BoxProxy } from "../../../fixtures/runtime/src/ozone-generated/proxies.js";
import { cleanUp, ozone } from "../../support/cli.js";
import { open } from "../../support/databases.js";
import { postgresUrl } from "../../support/postgres.js";
import { startCluster } from "../../support/postgres-cluster.js";
import { NOBODY, serverFolder } from "../../support/postgres-server.js";

let folder: string;
let cluster: Awaited<ReturnType<typeof startCluster>>;

function certificate(name, extension, ca) {
  const options = { keyType: "ec", algorithm: "sha256", extensions: [extension], ca };
  return generate([{ name: "commonName", value: name }], options);
}

function save(name, text) {
  const path = join(folder, name);
  writeFileSync(path, text, { mode: 0o600 });
  if (NOBODY.uid !== undefined) chownSync(path, NOBODY.uid, NOBODY.gid);
  return path;
}

beforeAll(async () => {
  folder = serverFolder();
  const isAuthority = { name: "basicConstraints", cA: true };
  const [ours, other] = [await certificate("ours", isAuthority), await certificate("other", isAuthority)];
  const names = { name: "subjectAltName", altNames: [{ type: 7, ip: "127.0.0.1" }] };
  const server = await certificate("server", names, { key: ours.private, cert: ours.cert });
  save("ours.pem", ours.cert);
  save("other.pem", other.cert);
  const settings = {
    ssl: "on",
    ssl_cert_file: save("server.pem", server.cert),
    ssl_key_file: save("server.key", server.private),
    // So any connection of an engine's that lacked TLS would fail. The rig's own are to the database "postgres".
    hba_file: save(
      "hba.conf",
      "host replication,postgres all 127.0.0.1/32 trust\nhostssl all all 127.0.0.1/32 trust\n",
    ),
  };
  cluster = await startCluster({ settings });
  await cluster.primary.query("CREATE DATABASE private");
  await cluster.catchUp();
});

afterAll(async () => {
  await Promise.all([cleanUp(), cluster?.remove()]);
  rmSync(folder, { recursive: true, force: true });
});

const HOSTS = { "one host": () => cluster.primary.url, "several hosts": () => cluster.bothHosts() };
const urlWith = (hosts, parameters) => `${postgresUrl(HOSTS[hosts]().replace(/postgres$/, "private"))}&${parameters}`;
const trusting = (name) => `sslmode=verify-full&sslrootcert=${encodeURIComponent(join(folder, name))}`;
const failure = (message) => ({ name: "OzoneError", message: expect.stringMatching(message) });

test.each(Object.keys(HOSTS))("with sslrootcert, calls, loads and dumps reach %s over TLS", async (hosts) => {
  const url = urlWith(hosts, trusting("ours.pem"));
  await (await open(url)).root("box", BoxProxy, "private");
  expect(await (await (await open(url, { cacheSize: 0 })).root("box", BoxProxy)).get()).toBe("private");
  expect(await ozone(["dump", url])).toMatchObject({ status: 0, stdout: expect.stringContaining("private") });
});

test.each(Object.keys(HOSTS))("a certificate of %s that is not trusted is refused, with what to set", async (hosts) => {
  for (const parameters of ["sslmode=verify-full", trusting("other.pem")]) {
    const error = await open(urlWith(hosts, parameters)).catch((error) => error);
    expect(error).toMatchObject(failure(/sslrootcert/));
    expect(error.message).not.toMatch(/is running/);
  }
  const outcome = await ozone(["dump", urlWith(hosts, "sslmode=require")]);
  expect(outcome).toMatchObject({ status: 1, stderr: expect.stringMatching(/error: .*sslrootcert/) });
});

test("so is one for another name, and an authority's file that is missing is named", async () => {
  const byName = urlWith("one host", trusting("ours.pem")).replace("127.0.0.1", "localhost");
  await expect(open(byName)).rejects.toMatchObject(failure(/certificate|cert's/));
  await expect(open(urlWith("one host", trusting("missing.pem")))).rejects.toMatchObject(failure(/missing\.pem/));
});
