/** What follows a tick that throws, or that runs late. These decide and report; the runner acts. */
import { formatDuration, type Schedule } from "../../../schema/options.ts";
import { traceOf } from "../errors.ts";
import { Throttle } from "../log.ts";
import type { Log } from "../node.ts";

const MAX_BACKOFF_NS = 3600e9;

export type FailureVerdict = { action: "go-on" | "fatal" } | { action: "restart" | "rest"; afterNs: number };

export class FailureJudge {
  readonly #policy: Schedule["failurePolicy"];
  readonly #log: Log;
  readonly #throttle = new Throttle();
  #inARow = 0;
  #restarts = 0;

  constructor(schedule: Schedule, log: Log) {
    this.#policy = schedule.failurePolicy;
    this.#log = log;
  }

  succeeded(): void {
    this.#inARow = 0;
  }

  failed(hook: string, thrown: unknown, nowNs: number): FailureVerdict {
    const policy = this.#policy;
    const report = (outcome: string): void => this.#log.error(`${hook} failed${outcome}: ${traceOf(thrown)}`);
    if (policy.policy === "restart" && this.#restarts < policy.maxRestarts) {
      const afterNs = Math.min(policy.backoffNs * 2 ** this.#restarts++, MAX_BACKOFF_NS);
      report(`; restart ${this.#restarts} of ${policy.maxRestarts} in ${formatDuration(afterNs)}`);
      return { action: "restart", afterNs };
    }
    if (policy.policy === "restart" || policy.policy === "fatal") {
      report(policy.policy === "fatal" ? ", which is fatal" : ` after ${this.#restarts} restarts, which is fatal`);
      return { action: "fatal" };
    }
    if (policy.policy === "skip" && ++this.#inARow >= policy.maxFailures) {
      report(` ${this.#inARow} times in a row; resting for ${formatDuration(policy.cooldownNs)}`);
      this.#inARow = 0;
      return { action: "rest", afterNs: policy.cooldownNs };
    }
    const note = policy.policy === "ignore" ? undefined : this.#throttle.admit(nowNs);
    if (note !== undefined) report(note);
    return { action: "go-on" };
  }
}

export type MissVerdict = "on-time" | "go-on" | "skip" | "enter-safe-state" | "stop";

const OUTCOMES = {
  warn: "",
  skip: "; its next tick is skipped",
  safe_mode: "; it is in its safe state",
  stop: "; stopping the launch",
} as const;

export class MissJudge {
  readonly #budgetNs: number;
  readonly #deadlineNs: number;
  readonly #policy: Schedule["onMiss"];
  readonly #log: Log;
  readonly #throttle = new Throttle();
  #missing = false;

  constructor(schedule: Schedule, log: Log) {
    this.#budgetNs = schedule.budgetNs ?? Infinity;
    this.#deadlineNs = schedule.deadlineNs ?? Infinity;
    this.#policy = schedule.onMiss;
    this.#log = log;
  }

  judge(releasedNs: number, beganNs: number, endedNs: number): MissVerdict {
    const wasMissing = this.#missing;
    const overBudget = endedNs - beganNs > this.#budgetNs;
    this.#missing = overBudget || endedNs - releasedNs > this.#deadlineNs;
    if (!this.#missing) return "on-time";
    const note = this.#throttle.admit(endedNs);
    if (note !== undefined) {
      const miss = overBudget
        ? `missed its budget of ${formatDuration(this.#budgetNs)}: a tick took ${formatDuration(endedNs - beganNs)}`
        : `missed its deadline of ${formatDuration(this.#deadlineNs)}: a tick ended ${formatDuration(endedNs - releasedNs)} after it was due`;
      this.#log[this.#policy === "stop" ? "error" : "warn"](miss + OUTCOMES[this.#policy] + note);
    }
    if (this.#policy === "safe_mode") return wasMissing ? "go-on" : "enter-safe-state";
    return this.#policy === "warn" ? "go-on" : this.#policy;
  }
}
