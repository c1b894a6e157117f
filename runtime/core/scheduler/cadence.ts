/** When a node should tick. */
import type { Inlet } from "../topics/wire.ts";

export interface Cadence {
  /** When to ask `release` again, unless a message comes first. */
  readonly nextNs: number;
  /** Ticks passed over by the last `release`. */
  readonly skipped: number;
  /** When the last released tick became due. */
  readonly releasedNs: number;
  /** Nothing before `notBeforeNs` is owed. */
  resume(notBeforeNs: number): void;
  /** Whether a tick is due, which then counts as given. */
  release(nowNs: number): boolean;
  /** Called after each tick, and in place of `release` while the node cannot tick. */
  settle(): void;
}

/** Tick n is due at origin + n / rate, so no error accumulates. A late node ticks once and rejoins that grid. */
export class Periodic implements Cadence {
  nextNs = Infinity;
  skipped = 0;
  releasedNs = Number.NaN;
  readonly #originNs: number;
  readonly #rate: number;
  #index = 0;

  constructor(originNs: number, rate: number) {
    this.#originNs = originNs;
    this.#rate = rate;
    this.#aim(0);
  }

  #aim(index: number): void {
    this.#index = index;
    this.nextNs = this.#originNs + Math.round((index * 1e9) / this.#rate);
  }

  resume(notBeforeNs: number): void {
    if (this.nextNs >= notBeforeNs) return;
    this.#aim(Math.floor(((notBeforeNs - this.#originNs) * this.#rate) / 1e9));
    while (this.nextNs < notBeforeNs) this.#aim(this.#index + 1);
  }

  release(nowNs: number): boolean {
    if (this.nextNs > nowNs) return false;
    this.releasedNs = this.nextNs;
    const following = this.#index + 1;
    this.#aim(following);
    if (this.nextNs <= nowNs) this.resume(nowNs + 1);
    this.skipped = this.#index - following;
    return true;
  }

  settle(): void {}
}

/**
 * Due while there are unread messages and something has changed since the last tick: one came, or the tick read one.
 * So a node that reads one message a tick gets them all, and one that reads none does not spin.
 */
export class OnMessage implements Cadence {
  nextNs = Infinity;
  readonly skipped = 0;
  releasedNs = Number.NaN;
  readonly #inlet: Inlet;
  readonly #timed: boolean;
  #sent = -1;
  #cursor = -1;

  /** `timed`: whether anyone needs to know when the message was sent. */
  constructor(inlet: Inlet, timed: boolean) {
    this.#inlet = inlet;
    this.#timed = timed;
  }

  #due(): boolean {
    const inlet = this.#inlet;
    inlet.poll();
    return inlet.sent > inlet.cursor && (inlet.sent !== this.#sent || inlet.cursor !== this.#cursor);
  }

  resume(notBeforeNs: number): void {
    this.nextNs = notBeforeNs;
  }

  release(nowNs: number): boolean {
    this.nextNs = Infinity;
    if (!this.#due()) return false;
    this.#sent = this.#inlet.sent;
    this.#cursor = this.#inlet.cursor;
    this.releasedNs = this.#timed ? nowNs - this.#inlet.ageNs() : nowNs;
    return true;
  }

  settle(): void {
    this.nextNs = this.#due() ? 0 : Infinity;
  }
}
