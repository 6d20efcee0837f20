/** What the functions that have no source to read do to stored state. */

/** Methods of the standard library that change the object they are called on. */
const CHANGES_RECEIVER =
  /^(?:push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|add|delete|clear|compile|getOrInsert\w*|swap\d+|write\w*|set\w*)$/;

/** Functions of the standard library that change their first argument. */
const CHANGES_ARGUMENT =
  /^(?:assign|defineProperty|defineProperties|deleteProperty|setPrototypeOf|copy|getRandomValues|randomFillSync)$/;

/** These run a function that cannot be seen from the call, or change an argument other than the first. */
const UNFORESEEABLE = /^(?:call|apply|construct|eval|encodeInto)$/;

/** These give a container that nothing else refers to. */
const GIVES_NEW_CONTAINER =
  /^(?:slice|map|filter|concat|flat|flatMap|from|of|toSorted|toReversed|toSpliced|with|split|keys|values|entries|fromEntries|structuredClone|toArray|toMap|alloc|objectNames|query|getAttributeNames)$/;

const BUILT_IN_READERS =
  /^(?:identity|database|objectFor\w+|objectNames|get\w*|has\w*|at|keys|values|entries|first\w*|last\w*|head\w+|sub\w+|tail\w+|to[A-Z]\w*|indexOf|lastIndexOf|includes|containsAll|slice|read|compare|listIterator|next|previous)$/;

export type StandardEffect = "none" | "receiver" | "argument" | "unknown";

export function standardEffect(name: string, receiverText: string | undefined): StandardEffect {
  if (UNFORESEEABLE.test(name)) return "unknown";
  if (CHANGES_ARGUMENT.test(name) || (receiverText === "Reflect" && name === "set")) return "argument";
  return CHANGES_RECEIVER.test(name) ? "receiver" : "none";
}

export function givesNewContainer(name: string): boolean {
  return GIVES_NEW_CONTAINER.test(name);
}

/** Whether a method of one of Ozone's own classes only reads. */
export function isBuiltInReader(name: string): boolean {
  return BUILT_IN_READERS.test(name);
}
