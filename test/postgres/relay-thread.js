// In a thread of its own, because an engine blocks its thread while it loads.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { parentPort, workerData } from "node:worker_threads";

const plan = { loses: undefined, staysDown: false, isDown: false, panics: false };
const PANIC = Buffer.from("E\0\0\0\x1fSPANIC\0C53100\0Mdisk full!\0\0", "latin1");
let deliver = async () => {};

function relay(near) {
  if (plan.isDown) return near.destroy();
  const far = connect(workerData, "127.0.0.1");
  for (const socket of [near, far]) socket.setNoDelay(true).on("error", () => {});
  let isKept = false;
  near.on("close", () => isKept || far.destroy());
  far.on("close", () => near.destroy()).pipe(near);
  near.on("data", (bytes) => {
    if (isKept) return;
    const loses = bytes.includes("commit\0") ? plan.loses : undefined;
    if (loses === undefined) return far.write(bytes);
    Object.assign(plan, { loses: undefined, isDown: plan.staysDown });
    far.unpipe(near).resume();
    isKept = true;
    deliver = () => once(far.end(bytes), "close");
    if (plan.panics) near.write(PANIC);
    if (loses === "answer") deliver();
    else near.destroy();
  });
}

const server = createServer(relay).listen(0, "127.0.0.1", () => parentPort.postMessage(server.address().port));
parentPort.on("message", async ({ delivers, ...change }) => {
  if (delivers) await deliver();
  parentPort.postMessage(Object.assign(plan, change));
});
