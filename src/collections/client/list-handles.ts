import type { Finish, Sequel, Turn } from "../../runtime/client/index.js";
import { checkIndex } from "../indexes.js";
import type { IteratorState } from "../list-iterator.js";
import type { ListCall, ListWindow, Page, PageRequest } from "../remote-access.js";

type Send = (method: string, args: unknown[], finish: Finish, sequel: Sequel) => Promise<unknown>;

/** An iterator's place. Until its first call has checked it, it may be past the end. */
interface Stepper {
  state: IteratorState;
  checked: boolean;
}

/**
 * The client's side of a range of a list. Its bounds depend on what its earlier calls did, so its calls take turns with
 * those on the ranges around it, and what they did to the bounds is undone with their transaction.
 */
export class ListHandle {
  private checked = false;

  constructor(
    private readonly send: Send,
    private readonly turn: Turn = { busy: false },
    private readonly narrowing?: { readonly parent: ListHandle; readonly from: number; to: number },
  ) {}

  narrow(from: number, to: number): ListHandle {
    checkIndex(from, checkIndex(to, Number.MAX_SAFE_INTEGER, "end"), "start");
    return new ListHandle(this.send, this.turn, { parent: this, from, to });
  }

  call<T>(member: string, args: unknown[], stepper?: Stepper): Promise<T> {
    const leading = (): unknown[] => [this.window(), stepper && { ...stepper.state, checked: stepper.checked }];
    const finish: Finish = (reply, onUndo) => {
      const { result, growth, iterator: state } = reply as ListCall;
      const before = { ...stepper };
      this.used(growth);
      if (stepper && state) Object.assign(stepper, { state, checked: true });
      onUndo(() => {
        this.used(-growth);
        if (stepper) Object.assign(stepper, before);
      });
      return result;
    };
    return this.send("$callWindow", [member, args], finish, { turn: this.turn, leading }) as Promise<T>;
  }

  page(request: PageRequest): Promise<Page> {
    const finish: Finish = (page) => {
      this.used(0);
      return page;
    };
    return this.send("$page", [request], finish, { turn: this.turn, leading: () => [this.window()] }) as Promise<Page>;
  }

  private window(): ListWindow {
    if (this.narrowing === undefined) return [];
    const { parent, from, to } = this.narrowing;
    return [...parent.window(), { from, to, checked: this.checked }];
  }

  private used(growth: number): void {
    this.checked = true;
    if (this.narrowing === undefined) return;
    this.narrowing.to += growth;
    this.narrowing.parent.used(growth);
  }
}

/** A client's place between two entries of a list, from which to step either way and to edit. */
export class OzoneListIteratorProxy<T> implements AsyncIterableIterator<T> {
  private readonly stepper: Stepper;

  /** @internal */
  constructor(
    private readonly handle: ListHandle,
    index: number,
  ) {
    this.stepper = { state: { position: checkIndex(index, Number.MAX_SAFE_INTEGER), last: -1 }, checked: false };
  }

  hasNext(): Promise<boolean> {
    return this.handle.call("hasNext", [], this.stepper);
  }

  hasPrevious(): Promise<boolean> {
    return this.handle.call("hasPrevious", [], this.stepper);
  }

  next(): Promise<IteratorResult<T, undefined>> {
    return this.handle.call("next", [], this.stepper);
  }

  previous(): Promise<IteratorResult<T, undefined>> {
    return this.handle.call("previous", [], this.stepper);
  }

  /** Inserts at this place, and moves past the new entry. */
  add(value: T): Promise<void> {
    return this.handle.call("add", [value], this.stepper);
  }

  /** Replaces the entry that `next` or `previous` gave last. */
  set(value: T): Promise<void> {
    return this.handle.call("set", [value], this.stepper);
  }

  /** Removes the entry that `next` or `previous` gave last. */
  remove(): Promise<void> {
    return this.handle.call("remove", [], this.stepper);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
