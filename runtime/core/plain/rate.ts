import { OPTION_RULES } from "../../../schema/options.ts";
import { Periodic } from "../scheduler/cadence.ts";
import { Alarm, Loop } from "../scheduler/loop.ts";
import { realTime } from "../time.ts";

/** Paces a loop of your own, without drift. A loop that falls behind goes on at once, and does not race to catch up. */
export class Rate {
  readonly #hz: number;
  #cadence: Periodic;

  constructor(hz: number) {
    const wanted = OPTION_RULES.rate(hz);
    if (wanted) throw new RangeError(`a rate must be ${wanted}, not ${hz}`);
    this.#hz = hz;
    this.#cadence = this.#fromNow();
  }

  #fromNow(): Periodic {
    return new Periodic(realTime().nowNs() + 1e9 / this.#hz, this.#hz);
  }

  /** Resolves when the next period begins. The event loop runs meanwhile. */
  sleep(): Promise<void> {
    const dueNs = this.#cadence.nextNs;
    this.#cadence.release(Math.max(dueNs, realTime().nowNs()));
    return new Promise((resolve) => {
      const alarm = new Alarm(dueNs, () => {
        resolve();
        // Later, so that a loop which sleeps again at once keeps the thread's sleeper alive.
        setImmediate(() => Loop.remove(alarm));
      });
      Loop.add(alarm);
    });
  }

  /** Like `sleep`, but blocks the thread. */
  sleepSync(): void {
    const cell = new Int32Array(new SharedArrayBuffer(4));
    while (this.remaining() > 0) Atomics.wait(cell, 0, 0, this.remaining() * 1e3);
    this.#cadence.release(realTime().nowNs());
  }

  /** Seconds until the next period. */
  remaining(): number {
    return Math.max(0, this.#cadence.nextNs - realTime().nowNs()) / 1e9;
  }

  /** Starts a whole period now. */
  reset(): void {
    this.#cadence = this.#fromNow();
  }
}
