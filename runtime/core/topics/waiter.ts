import { addon, DEADLINE } from "../../../native/addon.ts";
import type { Domain } from "./domain.ts";
import type { RingInlet } from "./ring.ts";

/** Sleeps on a futex until any of some topics has a new message. */
export class Waiter {
  readonly handle: number;
  readonly #addon = addon();
  readonly #domain: Domain;
  readonly #watched = new Set<RingInlet>();

  constructor(domain: Domain) {
    this.#domain = domain;
    this.handle = domain.hold(this.#addon.openWaiter);
  }

  watch(inlet: RingInlet): void {
    this.#addon.watch(this.handle, inlet.handle);
    this.#watched.add(inlet);
    inlet.beforeClose = () => this.unwatch(inlet);
  }

  unwatch(inlet: RingInlet): void {
    if (this.#watched.delete(inlet)) this.#addon.unwatch(this.handle, inlet.handle);
  }

  /** Blocks until the deadline, or until a message comes that its inlet has not polled. */
  wait(deadlineNs: number): void {
    this.#addon.registers[DEADLINE] = deadlineNs;
    this.#addon.cell[0] = this.handle;
    this.#addon.wait();
  }

  close(): void {
    this.#watched.clear();
    this.#addon.closeWaiter(this.handle);
    this.#domain.release();
  }
}
