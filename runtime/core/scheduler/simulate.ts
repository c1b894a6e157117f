/** Drives an executor on a simulated clock, as fast as it goes. */
import { Refusal } from "../errors.ts";
import type { SimulatedTime } from "../time.ts";
import type { Executor } from "./executor.ts";
import type { Task } from "./loop.ts";
import { TICKS } from "./status.ts";

const MAX_ROUNDS_AT_ONCE = 100_000;
/** How often signals and I/O get a turn. */
const YIELD_EVERY_MS = 20;

/** Ticks run, and messages that could wake a node: while this grows, the instant is not over. */
const progressOf = ({ runners }: Executor): number =>
  runners.reduce((sum, runner) => sum + (runner.status[TICKS] ?? 0) + runner.wakingMessages(), 0);

/** Everything that happens at one instant, including the ticks that its messages cause. */
async function settle(executor: Executor, tasks: readonly Task[], nowNs: number): Promise<void> {
  for (let round = 0; round < MAX_ROUNDS_AT_ONCE; round++) {
    const before = progressOf(executor);
    for (const task of tasks) task.step(nowNs);
    // With nothing pending this still runs the promises that the ticks queued, at the same point in every run.
    await executor.runners.find((runner) => runner.pending)?.pending;
    if (executor.halted || (progressOf(executor) === before && executor.dueNs > nowNs)) return;
  }
  const names = executor.runners.filter((runner) => runner.wokenByMessages).map((runner) => runner.name);
  throw new Refusal(`simulated time cannot pass ${nowNs / 1e9} s: nodes keep waking each other (${names.join(", ")})`);
}

/** Steps `tasks`, the executor among them, until `endNs`, until it halts, or until nothing more can happen. */
export async function simulate(
  executor: Executor,
  time: SimulatedTime,
  endNs: number,
  tasks: readonly Task[],
): Promise<void> {
  let yieldAt = Date.now() + YIELD_EVERY_MS;
  while (!executor.halted && time.nowNs() < endNs) {
    await settle(executor, tasks, time.nowNs());
    const nextNs = Math.min(endNs, ...tasks.map((task) => task.dueNs));
    if (executor.halted || nextNs === Infinity) return;
    time.set(nextNs);
    if (Date.now() < yieldAt) continue;
    await new Promise(setImmediate);
    yieldAt = Date.now() + YIELD_EVERY_MS;
  }
}
