/** Real time. A program's tests may fake the globals and `node:timers`, before or after this loads. */
import timers from "node:timers";

/** A fake replaces the global object, and leaves this one alone. */
export { performance } from "node:perf_hooks";

/** The fakes of Jest, Vitest and Sinon lead to their clock, which keeps what they replaced. */
function real<Owner, Name extends keyof Owner & string>(owner: Owner, name: Name): Owner[Name] {
  const found = owner[name] as Owner[Name] & { clock?: Record<string, Owner[Name]> };
  return found.clock?.[`_${name}`] ?? found;
}

export const setTimeout: typeof timers.setTimeout = real(timers, "setTimeout");
export const clearTimeout: typeof timers.clearTimeout = real(timers, "clearTimeout");
export const setInterval: typeof timers.setInterval = real(timers, "setInterval");
export const clearInterval: typeof timers.clearInterval = real(timers, "clearInterval");
export const setImmediate: typeof timers.setImmediate = real(timers, "setImmediate");
export const nextTick: typeof process.nextTick = real(process, "nextTick");

/** With `ref: false` it keeps no process alive. */
export function sleep(milliseconds: number, { ref = true } = {}): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds);
    if (!ref) timer.unref();
  });
}

/** Lets the event loop go round once. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

const RealDate = real(globalThis, "Date");

export const calendar = {
  /** As `Date.now`, whichever `Date` a fake clock has put in its place. */
  now(): number {
    return RealDate.now();
  },
};
