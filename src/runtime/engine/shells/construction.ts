import { callSites } from "../../../call-stack.js";
import { active, doomCall } from "./active-run.js";

/**
 * `onActivate` runs after construction, but JavaScript tells a base class nothing when the last constructor returns.
 * So a new object whose class has that hook is wrapped until its first use from outside its constructor, which the
 * call stack reveals. Other classes, and loaded objects, pay nothing for this.
 */

interface Construction {
  /** How many constructors of the class are on the stack while it lasts. */
  readonly depth: number;
  finished: boolean;
}

const pending = new WeakMap<object, () => void>();
const underWay = new WeakMap<object, Construction[]>();

/** Wraps an object under construction, so that `then` runs once, before anything else uses the finished object. */
export function afterConstruction<T extends object>(instance: T, type: { name: string }, then: () => void): T {
  const construction = begin(type);
  const use = (key: string | symbol): void => {
    if (typeof key === "symbol") return;
    if (construction.finished || constructorDepth(type) < construction.depth) finishConstruction(wrapper);
  };
  const traps: ProxyHandler<T> = {
    get(target, key, receiver) {
      use(key);
      return Reflect.get(target, key, receiver);
    },
    set(target, key, value, receiver) {
      use(key);
      return Reflect.set(target, key, value, receiver);
    },
  };
  const wrapper = new Proxy(instance, traps);
  pending.set(wrapper, () => {
    traps.get = traps.set = undefined;
    then();
  });
  return wrapper;
}

/** For callers that know the constructor to have returned. */
export function finishConstruction(object: object): void {
  const finish = pending.get(object);
  pending.delete(object);
  finish?.();
}

function begin(type: { name: string }): Construction {
  const construction = { depth: constructorDepth(type), finished: false };
  const stack = underWay.get(type) ?? [];
  // A constructor that starts at some depth proves that any earlier one at that depth has returned.
  while ((stack.at(-1)?.depth ?? -1) >= construction.depth) (stack.pop() as Construction).finished = true;
  underWay.set(type, [...stack, construction]);
  return construction;
}

/** A stack frame shows only a name, which a minifier gives to many classes. So this class briefly has one of its own. */
function constructorDepth(type: { name: string }): number {
  const ownName = Object.getOwnPropertyDescriptor(type, "name");
  try {
    if (ownName) Reflect.defineProperty(type, "name", { value: "under construction" });
    const frames = callSites(Number.POSITIVE_INFINITY);
    return frames.filter((frame) => frame.isConstructor() && frame.getFunctionName() === type.name).length;
  } finally {
    if (ownName) Reflect.defineProperty(type, "name", ownName);
  }
}

const deferred = new WeakMap<object, () => void>();

/** For a constructor's work that needs the fields of subclasses. It is done before the object is copied or stored. */
export function defer(object: object, work: () => void): void {
  deferred.set(object, work);
}

export function doDeferred(object: object): void {
  const work = deferred.get(object);
  if (work === undefined) return;
  deferred.delete(object);
  // It is the constructor's write, even if a hook that may not write is the first to need it.
  const { run } = active;
  const hook = run?.readOnlyHook;
  try {
    if (run) run.readOnlyHook = undefined;
    work();
  } catch (error) {
    throw doomCall(error);
  } finally {
    if (run) run.readOnlyHook = hook;
  }
}
