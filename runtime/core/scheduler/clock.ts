import type { Clock } from "../node.ts";
import type { Time } from "../time.ts";

/** sfc32, seeded from text. */
function seededRandom(seed: string): () => number {
  let [a, b, c, d] = [0x9e3779b9, 0x243f6a88, 0xb7e15162, 1];
  const next = (): number => {
    const word = (a + b + d++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + word) | 0;
    return word >>> 0;
  };
  for (const character of seed.padEnd(seed.length + 16)) {
    a ^= character.codePointAt(0) ?? 0;
    next();
  }
  return () => ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;
}

/** What the scheduler tells a node's clock. */
export class TickTimes {
  launchedNs = Number.NaN;
  beganNs = Number.NaN;
  dt = Number.NaN;
  count = 0;
}

/** `seed` is given only in a deterministic run. */
export function clockFor(time: Time, tick: TickTimes, budgetNs: number, seed: string | undefined): Clock {
  return {
    now: () => time.nowNs() / 1e9,
    dt: () => tick.dt,
    // Both times are NaN until the launch starts.
    elapsed: () => (time.nowNs() - tick.launchedNs) / 1e9 || 0,
    tick: () => tick.count,
    budgetRemaining: () => Math.max(0, budgetNs - (time.nowNs() - tick.beganNs || 0)) / 1e9,
    random: seed === undefined ? Math.random : seededRandom(seed),
    timestampNs: () => time.timestampNs(),
  };
}
