// In a thread of its own, so that it keeps time while an engine or a test is busy.
import { connect, createServer } from "node:net";
import { parentPort, workerData as plan } from "node:worker_threads";

const held = [];

function pass(step) {
  if (plan.isHeld) held.push(step);
  else if (plan.delay) setTimeout(step, plan.delay);
  else step();
}

function relay(near) {
  const far = connect(plan.port, "127.0.0.1");
  for (const socket of [near, far]) socket.setNoDelay(true).on("error", () => {});
  near.on("close", () => far.destroy()).pipe(far);
  far.on("data", (bytes) => pass(() => near.write(bytes)));
  far.on("close", () => pass(() => near.end()));
}

const server = createServer(relay).listen(0, "127.0.0.1", () => parentPort.postMessage(server.address().port));
parentPort.on("message", (change) => {
  Object.assign(plan, change);
  for (const step of held.splice(0)) pass(step);
  parentPort.postMessage("done");
});
