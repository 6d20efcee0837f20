import { expect, onTestFinished } from "vitest";
import {
  MemoryStore,
  openClusterStore,
  openPostgresStore,
  postgresAddress,
  recoverDirectory,
} from "../../src/runtime/store/index.js";
import { postgresUrl } from "../support/postgres.js";
import { describeStoreContract } from "./support/contract.js";
import { temporaryDirectory } from "./support/stores.js";

function clusterStore(options) {
  return async () => {
    const directory = temporaryDirectory();
    const store = await openClusterStore(directory, options);
    onTestFinished(async () => {
      await store.close();
      expect(await recoverDirectory(directory, { dryRun: true })).toMatchObject({ repairs: [], damage: [] });
    });
    return store;
  };
}

describeStoreContract("memory store", async () => new MemoryStore());
describeStoreContract("cluster store", clusterStore({}));
describeStoreContract("cluster store with tiny clusters", clusterStore({ clusterSize: 4096 }));
describeStoreContract("PostgreSQL store", async () => {
  const store = await openPostgresStore(postgresAddress(postgresUrl()));
  onTestFinished(() => store.close());
  return store;
});
