import { describe, expect, it } from "vitest";
import { Unanswered } from "../../src/runtime/client/unanswered.js";
import { CONNECTION_ID, NO_ARGUMENTS, Operation } from "../../src/runtime/protocol/index.js";

const call = (member: string) => ({
  request: { operation: Operation.call, transaction: 0, target: 16, member, payload: NO_ARGUMENTS },
  onReply() {},
});

describe("unanswered requests", () => {
  it("keeps the order of sending when ids are used again, since they may be sent once more", () => {
    const unanswered = new Unanswered();
    const [first] = ["a", "b", "c"].map((member) => unanswered.add(call(member)));
    expect(unanswered.take(first as number)?.request.member).toBe("a");
    expect(unanswered.add(call("d"))).toBe(first);
    expect(unanswered.takeAll().map(({ request }) => request.member)).toEqual(["b", "c", "d"]);
    expect(unanswered.size).toBe(0);
  });

  it("never gives a call the id of the server's goodbye", () => {
    const unanswered = new Unanswered();
    unanswered.take(unanswered.add(call(""), CONNECTION_ID));
    expect(unanswered.add(call("a"))).not.toBe(CONNECTION_ID);
    expect(unanswered.take(CONNECTION_ID)).toBeUndefined();
  });

  it("frees an id once, however often it is answered", () => {
    const unanswered = new Unanswered();
    const id = unanswered.add(call("a"));
    unanswered.take(id);
    expect(unanswered.take(id)).toBeUndefined();
    expect(unanswered.take(1000)).toBeUndefined();
    expect(unanswered.add(call("b"))).not.toBe(unanswered.add(call("c")));
  });
});
