/** What a node holds for each of its ports. */
import { type Shape, typeName } from "../../../schema/shape.ts";
import { type Codec, codecOf, type Stamper } from "../codec/codec.ts";
import { asError } from "../codec/misfit.ts";
import type { Inlet, Outlet } from "./wire.ts";

/** How many items each numeric list of a loaned message holds. */
export type LoanLengths<Value> = Value extends ArrayBufferView
  ? number
  : { [Name in keyof Value as Value[Name] extends ArrayBufferView ? Name : never]?: number };

export interface Publisher<Value, Input = Value> {
  /** Never blocks. Throws, naming the field, when a value does not fit. */
  send(value: Input): void;
  /**
   * The next message, with its numeric arrays in shared memory: fill it and `send` it, and they are not copied. Those
   * arrays hold stale numbers, and must not be used after any `send`. A list is at its maximum unless `lengths` says.
   */
  loan(lengths?: LoanLengths<Value>): Value;
}

export interface Subscriber<Value> {
  /** The oldest unread message. */
  recv(): Value | undefined;
  /** Every unread message, oldest first. */
  drain(): Value[];
  /** Skips to the newest message, and keeps returning it until there is a newer one. */
  latest(): Value | undefined;
  /** Like `recv`, but into an object from the message's `create()`, so it allocates nothing. */
  recvInto(target: Value & object): boolean;
  /** Like `recv`, but numeric arrays are not copied. Do not change the value, or use it after this port's next read. */
  recvView(): Value | undefined;
  /** Like `latest`, on the terms of `recvView`. */
  latestView(): Value | undefined;
  /** Seconds since the newest message was sent. */
  age(): number | undefined;
  /** How many messages were overwritten before they were read. */
  readonly dropped: number;
}

export class PortPublisher<Value, Input> implements Publisher<Value, Input> {
  readonly #outlet: Outlet;
  readonly #shape: Shape;
  readonly #codec: Codec;
  readonly #stamper: Stamper;
  readonly #open: (() => boolean) | undefined;
  #loan: unknown;

  /** While `open` says no, messages are checked and then discarded. */
  constructor(outlet: Outlet, shape: Shape, stamper: Stamper, open?: () => boolean) {
    this.#outlet = outlet;
    this.#shape = shape;
    this.#codec = codecOf(shape);
    this.#stamper = stamper;
    this.#open = open;
  }

  send(value: Input): void {
    const outlet = this.#outlet;
    outlet.prepare();
    try {
      this.#codec.encode(outlet.memory, outlet.at, value, this.#stamper);
    } catch (thrown) {
      throw asError(thrown, typeName(this.#shape));
    }
    if (this.#open === undefined || this.#open()) outlet.commit();
  }

  loan(lengths?: LoanLengths<Value>): Value {
    const outlet = this.#outlet;
    outlet.prepare();
    try {
      this.#loan = this.#codec.lend(outlet.memory, outlet.at, this.#loan, lengths);
    } catch (thrown) {
      throw asError(thrown, typeName(this.#shape));
    }
    return this.#loan as Value;
  }
}

export class PortSubscriber<Value> implements Subscriber<Value> {
  readonly #inlet: Inlet;
  readonly #shape: Shape;
  readonly #codec: Codec;
  readonly #fillable: boolean;
  #hasRead = false;
  /** The last message, once `latest` has decoded it. */
  #latest: Value | undefined;
  #viewed: unknown;

  constructor(inlet: Inlet, shape: Shape) {
    this.#inlet = inlet;
    this.#shape = shape;
    this.#codec = codecOf(shape);
    this.#fillable = shape.kind === "message" || shape.kind === "array";
  }

  #took(found: boolean): boolean {
    if (found) {
      this.#hasRead = true;
      this.#latest = undefined;
    }
    return found;
  }

  #decode(): Value {
    return this.#codec.decode(this.#inlet.memory, this.#inlet.at) as Value;
  }

  #view(): Value {
    this.#viewed = this.#codec.view(this.#inlet.memory, this.#inlet.at, this.#viewed);
    return this.#viewed as Value;
  }

  recv(): Value | undefined {
    return this.#took(this.#inlet.take()) ? this.#decode() : undefined;
  }

  drain(): Value[] {
    const messages: Value[] = [];
    // Bounded, or a faster publisher would keep this tick from ending.
    while (messages.length < this.#inlet.capacity && this.#took(this.#inlet.take())) messages.push(this.#decode());
    return messages;
  }

  latest(): Value | undefined {
    this.#took(this.#inlet.takeNewest());
    if (this.#hasRead) this.#latest ??= this.#decode();
    return this.#latest;
  }

  recvInto(target: Value & object): boolean {
    if (!this.#fillable || typeof target !== "object" || target === null) throw this.#unfillable();
    const inlet = this.#inlet;
    if (!this.#took(inlet.take())) return false;
    if (this.#codec.decodeInto(inlet.memory, inlet.at, target) !== target) throw this.#unfillable();
    return true;
  }

  #unfillable(): TypeError {
    const type = typeName(this.#shape);
    return new TypeError(
      this.#fillable ? `recvInto needs a ${type} to fill` : `a ${type} cannot be filled in place; use recv()`,
    );
  }

  recvView(): Value | undefined {
    return this.#took(this.#inlet.take()) ? this.#view() : undefined;
  }

  latestView(): Value | undefined {
    this.#took(this.#inlet.takeNewest());
    return this.#hasRead ? this.#view() : undefined;
  }

  age(): number | undefined {
    const ns = this.#inlet.ageNs();
    return ns < 0 ? undefined : ns / 1e9;
  }

  get dropped(): number {
    this.#inlet.poll();
    return this.#inlet.dropped;
  }
}
