/** A topic inside one test: a queue of encoded messages, so that values are checked and rounded as on a robot. */
import type { Shape } from "../../schema/shape.ts";
import { memoryFor } from "../core/codec/create.ts";
import type { Memory } from "../core/codec/memory.ts";
import type { Time } from "../core/time.ts";
import type { Inlet, Outlet } from "../core/topics/wire.ts";

export class Queue implements Inlet {
  readonly at = 0;
  readonly capacity: number;
  readonly outlet: Outlet;
  memory: Memory;
  sent = 0;
  dropped = 0;
  readonly #time: Time;
  readonly #unread: Memory[] = [];
  #sentAtNs = 0;

  constructor(shape: Shape, time: Time, capacity: number) {
    this.capacity = capacity;
    this.memory = memoryFor(shape);
    this.#time = time;
    const outlet = {
      at: 0,
      memory: memoryFor(shape),
      prepare: (): void => {},
      close: (): void => {},
      commit: (): void => {
        this.#push(outlet.memory);
        outlet.memory = memoryFor(shape);
      },
    };
    this.outlet = outlet;
  }

  #push(message: Memory): void {
    this.sent++;
    this.#sentAtNs = this.#time.nowNs();
    if (this.#unread.push(message) <= this.capacity) return;
    this.#unread.shift();
    this.dropped++;
  }

  get cursor(): number {
    return this.sent - this.#unread.length;
  }

  take(): boolean {
    const message = this.#unread.shift();
    if (message) this.memory = message;
    return message !== undefined;
  }

  takeNewest(): boolean {
    this.#unread.splice(0, this.#unread.length - 1);
    return this.take();
  }

  ageNs(): number {
    return this.sent === 0 ? -1 : this.#time.nowNs() - this.#sentAtNs;
  }

  poll(): void {}

  close(): void {}
}
