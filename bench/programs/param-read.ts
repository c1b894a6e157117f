/** Prints nanoseconds for one read of a param in a tick, and for one `Map.get` in the same place. */
import { node, param, Scheduler } from "horus-ts";

const [READS, TICKS] = [100_000, 200];
const names = ["kp", "ki", "kd", "limit"];
const map = new Map(names.map((name, index) => [name, index + 0.5]));
const elapsed = { params: 0, map: 0 };
let sum = 0;

// Called through a table, so that V8 cannot lift either read out of the loop.
const readers = {
  params: [(values: { kp: number }) => values.kp, (values: { ki: number }) => values.ki],
  map: [() => map.get("kp") ?? 0, () => map.get("ki") ?? 0],
};

const reader = node({
  params: { kp: param.f64(0.5), ki: param.f64(1.5), kd: param.f64(2.5), limit: param.f64(3.5) },
  tick({ params, clock }) {
    for (const kind of ["params", "map"] as const) {
      const began = performance.now();
      for (let read = 0; read < READS; read++) sum += readers[kind][read & 1]?.(params) ?? 0;
      if (clock.tick() >= TICKS / 2) elapsed[kind] += performance.now() - began;
    }
  },
});

const scheduler = new Scheduler().add(reader);
for (let tick = 0; tick < TICKS; tick++) await scheduler.tickOnce();
await scheduler.stop();
if (sum !== 2 * READS * TICKS) throw new Error("the two did not read the same values");
console.log(JSON.stringify([elapsed.params, elapsed.map].map((ms) => (ms * 1e6) / READS / (TICKS / 2))));
