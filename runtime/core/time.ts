/** Where the scheduler, the nodes' clocks and timestamps get the time. */
import { addon, RESULT } from "../../native/addon.ts";
import type { Stamper } from "./codec/codec.ts";

export interface Time extends Stamper {
  readonly simulated: boolean;
  nowNs(): number;
  timestampNs(): bigint;
}

/** Monotonic for scheduling, and since 1970 for timestamps. */
export class RealTime implements Time {
  readonly simulated = false;
  readonly #addon = addon();
  readonly #registers = this.#addon.registers;
  readonly #result = new DataView(this.#registers.buffer, RESULT * 8, 8);

  nowNs(): number {
    this.#addon.readClock();
    return this.#registers[RESULT] as number;
  }

  timestampNs(): bigint {
    this.#addon.readWallClock();
    return this.#result.getBigUint64(0, true);
  }

  stamp(view: DataView, at: number): void {
    this.#addon.readWallClock();
    view.setInt32(at, this.#result.getInt32(0, true), true);
    view.setInt32(at + 4, this.#result.getInt32(4, true), true);
  }
}

let real: RealTime | undefined;

export function realTime(): RealTime {
  real ??= new RealTime();
  return real;
}

/** Starts at zero, and moves only when it is set. */
export class SimulatedTime implements Time {
  readonly simulated = true;
  readonly #cell: Float64Array;

  /** `cell` lets the native core read the time too. */
  constructor(cell: Float64Array = new Float64Array(1)) {
    this.#cell = cell;
    this.set(0);
  }

  set(ns: number): void {
    this.#cell[0] = ns;
  }

  nowNs(): number {
    return this.#cell[0] as number;
  }

  timestampNs(): bigint {
    return BigInt(this.nowNs());
  }

  stamp(view: DataView, at: number): void {
    view.setUint32(at, this.nowNs() % 2 ** 32, true);
    view.setUint32(at + 4, Math.floor(this.nowNs() / 2 ** 32), true);
  }
}
