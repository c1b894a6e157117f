/** Gives the nodes of one thread their turns, in order. It neither sleeps nor knows which clock it is on. */
import { formatDuration, type Schedule } from "../../../schema/options.ts";
import { HORUS } from "../log.ts";
import type { Task } from "./loop.ts";
import type { NodeRunner, Surroundings } from "./runner.ts";
import { BUSY_SINCE_NS, DROPPED_MESSAGES } from "./status.ts";

const CHECKUP_NS = 100e6;

/** How long a tick may run before its node counts as stuck. */
export function stuckAfterNs({ watchdogNs, execution, on, rate, budgetNs = 0, deadlineNs = 0 }: Schedule): number {
  const periodNs = on === undefined ? 1e9 / rate : 0;
  return watchdogNs ?? Math.max(execution === "realtime" ? 1e9 : 10e9, periodNs, 2 * budgetNs, 2 * deadlineNs);
}

export class Executor implements Task {
  dueNs = Infinity;
  /** Replaced and never changed, so that a tick may add or remove nodes. */
  runners: readonly NodeRunner[] = [];
  halted = false;
  readonly #world: Surroundings;
  readonly #reportedStuck = new WeakMap<NodeRunner, number>();
  #checkupNs = Infinity;

  constructor(world: Surroundings) {
    this.#world = world;
  }

  /** Synchronous unless an `init` awaits. */
  init(runners: readonly NodeRunner[] = this.runners): Promise<void> | undefined {
    for (const [index, runner] of runners.entries()) {
      const pending = this.halted ? undefined : runner.init();
      if (pending) return pending.then(() => this.init(runners.slice(index + 1)));
    }
    return undefined;
  }

  start(launchedNs: number, fromNs: number, runners: readonly NodeRunner[] = this.runners): void {
    for (const runner of runners) runner.start(launchedNs, fromNs);
    const watched = !this.#world.time.simulated || this.runners.some((runner) => runner.definition.isHealthy);
    this.#checkupNs = watched ? fromNs + CHECKUP_NS : Infinity;
    this.dueNs = fromNs;
  }

  /** Who is due is judged at `roundNs` for all, so nodes that are due together keep their order. */
  step(roundNs: number): void {
    let nowNs = roundNs;
    if (roundNs >= this.#checkupNs) nowNs = this.#checkUp(roundNs);
    const runners = this.runners;
    let dueNs = this.#checkupNs;
    for (let index = 0; index < runners.length && !this.halted; index++) {
      const runner = runners[index] as NodeRunner;
      if (runner.dueNs <= roundNs || runner.wokenByMessages) nowNs = runner.turn(roundNs, nowNs);
      if (runner.dueNs < dueNs) dueNs = runner.dueNs;
      // On a simulated clock the others wait for it, or real I/O would decide their order.
      if (runner.pending !== undefined && this.#world.time.simulated) {
        dueNs = roundNs;
        break;
      }
    }
    this.dueNs = this.halted ? Infinity : dueNs;
  }

  #checkUp(roundNs: number): number {
    this.#checkupNs = roundNs + CHECKUP_NS;
    for (let index = 0; index < this.runners.length; index++) {
      const runner = this.runners[index] as NodeRunner;
      runner.checkHealth();
      runner.status[DROPPED_MESSAGES] = runner.ports.dropped();
      if (runner.pending) this.#reportIfStuck(runner, roundNs);
    }
    return this.#world.time.nowNs();
  }

  /** The native watchdog sees a hook that does not return, but not one that awaits for ever. */
  #reportIfStuck(runner: NodeRunner, nowNs: number): void {
    const since = runner.status[BUSY_SINCE_NS];
    if (!since || nowNs - since < stuckAfterNs(runner.schedule) || this.#reportedStuck.get(runner) === since) return;
    this.#reportedStuck.set(runner, since);
    this.#world.logs(
      "error",
      HORUS,
      `watchdog: node ${runner.name} has been stuck awaiting for ${formatDuration(nowNs - since)}`,
    );
  }

  /** One tick for each node that reads these ports, and more while it is still working through a backlog. */
  async tickOnceMore(portsOf: (runner: NodeRunner) => string[]): Promise<void> {
    for (const runner of this.runners) {
      const inlets = portsOf(runner).flatMap((port) => runner.ports.inlets.get(port) ?? []);
      const countUnread = (): number => {
        for (const inlet of inlets) inlet.poll();
        return inlets.reduce((sum, inlet) => sum + inlet.sent - inlet.cursor, 0);
      };
      for (let again = inlets.length > 0; again; ) {
        await runner.pending;
        if (!runner.alive) break;
        const [before, nowNs] = [countUnread(), this.#world.time.nowNs()];
        runner.tick(nowNs, nowNs);
        await runner.pending;
        const after = countUnread();
        again = after > 0 && after < before;
      }
    }
  }

  /** In reverse order, so that a node outlasts those that run after it. */
  async shutdown(): Promise<void> {
    this.halted = true;
    for (const runner of this.runners.toReversed()) {
      await runner.shutdown();
      runner.status[DROPPED_MESSAGES] = runner.ports.dropped();
    }
  }
}
