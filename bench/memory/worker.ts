import { openDatabase } from "ozone-db";
import { classes } from "../classes/ozone-generated/classes.js";
import { StationProxy } from "../classes/ozone-generated/proxies.js";
import { offer, readSetup } from "../support/offer.js";

const OBJECTS_A_CALL = 1000;

const { folder, objects, cacheSize } = readSetup<{ folder: string; objects: number; cacheSize: number }>();

offer({
  async fill() {
    const db = await openDatabase(`ozonedb:local:${folder}`, { classes, cacheSize });
    const station = await db.root("station", StationProxy);
    for (let done = 0; done < objects; done += OBJECTS_A_CALL) await station.record(OBJECTS_A_CALL);
    for (const number of [0, objects / 2, objects - 1]) {
      if ((await station.numberAt(number)) !== number) throw new Error(`Reading ${number} is wrong.`);
    }
    await db.close();
    return { value: 0 };
  },
});
