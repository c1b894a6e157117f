/** What a node holds for each of its ports. */
import { isNumberKind, layoutOf, type Shape, typeName } from "../../../schema/shape.ts";
import { type Codec, codecOf, type Stamper } from "../codec/codec.ts";
import { NO_STAMP } from "../codec/create.ts";
import type { Memory } from "../codec/memory.ts";
import { asError, Misfit, within } from "../codec/misfit.ts";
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
  /** Like `recv`, but numeric arrays are not copied. Do not change them, or use them after this port's next read. */
  recvView(): Value | undefined;
  /** Like `latest`, on the terms of `recvView`. */
  latestView(): Value | undefined;
  /** Seconds since the newest message was sent. */
  age(): number | undefined;
  /** How many messages were overwritten before they were read. */
  readonly dropped: number;
}

/** One reusable value for each buffer of the pool, since making views costs more than passing a message. */
class PerBuffer<Value> {
  readonly #values = new Map<Memory, Map<number, Value>>();

  get(memory: Memory, at: number): Value | undefined {
    return this.#values.get(memory)?.get(at);
  }

  set(memory: Memory, at: number, value: Value): Value {
    this.#values.set(memory, (this.#values.get(memory) ?? new Map<number, Value>()).set(at, value));
    return value;
  }
}

const isNumeric = (shape: Shape): boolean => "of" in shape && isNumberKind(shape.of.kind);

/** Sets a part of a loan to zero, or a numeric list to its length. */
function resetPart(shape: Shape, memory: Memory, at: number, length: unknown): void {
  if (!isNumeric(shape)) {
    codecOf(shape).encode(memory, at, codecOf(shape).zero(), NO_STAMP);
  } else if (shape.kind === "list") {
    const count = length ?? shape.max;
    if (typeof count !== "number" || count !== count >>> 0 || count > shape.max) {
      throw new Misfit(`given a length from 0 to ${shape.max}`, count);
    }
    memory.view.setUint32(at, count, true);
  }
}

export class PortPublisher<Value, Input> implements Publisher<Value, Input> {
  readonly #outlet: Outlet;
  readonly #shape: Shape;
  readonly #codec: Codec;
  readonly #stamper: Stamper;
  readonly #open: (() => boolean) | undefined;
  #loans: PerBuffer<unknown> | undefined;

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
    this.#outlet.prepare();
    const { memory, at } = this.#outlet;
    try {
      this.#reset(memory, at, lengths);
    } catch (thrown) {
      throw asError(thrown, typeName(this.#shape));
    }
    this.#loans ??= new PerBuffer();
    const previous = this.#loans.get(memory, at);
    const value = this.#codec.view(memory, at, previous);
    return (value === previous ? value : this.#loans.set(memory, at, value)) as Value;
  }

  #reset(memory: Memory, at: number, lengths: unknown): void {
    const shape = this.#shape;
    if (shape.kind !== "message") {
      resetPart(shape, memory, at, lengths);
      return;
    }
    const { offsets } = layoutOf(shape);
    for (let index = 0; index < shape.fields.length; index++) {
      const field = shape.fields[index] as [string, Shape];
      try {
        resetPart(field[1], memory, at + (offsets[index] as number), (lengths as Record<string, unknown>)?.[field[0]]);
      } catch (thrown) {
        throw within(thrown, field[0]);
      }
    }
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
  #views: PerBuffer<unknown> | undefined;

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
    const { memory, at } = this.#inlet;
    this.#views ??= new PerBuffer();
    const previous = this.#views.get(memory, at);
    const value = this.#codec.view(memory, at, previous);
    return (value === previous ? value : this.#views.set(memory, at, value)) as Value;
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
