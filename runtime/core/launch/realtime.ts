import { addon } from "../../../native/addon.ts";
import type { ProcessPlan } from "../../../schema/plan.ts";
import { reasonOf } from "../errors.ts";
import type { Log } from "../node.ts";

const MAX_PRIORITY = 99;

/** Applies a process's settings from the calling thread. All that the system refuses goes into one warning. */
export function applyRealtime({ name, priority, cpus, lockMemory }: ProcessPlan, log: Log): void {
  const refused: string[] = [];
  const attempt = (what: string, remedy: string, apply: () => void): void => {
    try {
      apply();
    } catch (error) {
      refused.push(`${what} (${reasonOf(error).toLowerCase()}; ${remedy})`);
    }
  };
  if (cpus) attempt(`pinning to CPU ${cpus.join(", ")}`, "see `nproc`", () => addon().pinToCpus(...cpus));
  if (lockMemory) attempt("locked memory", "needs `ulimit -l unlimited` or CAP_IPC_LOCK", addon().lockMemory);
  if (priority) {
    attempt(`SCHED_FIFO priority ${priority}`, `needs \`ulimit -r ${priority}\` or CAP_SYS_NICE`, () =>
      addon().setPriority(priority),
    );
  }
  if (refused.length > 0) log.warn(`process ${name} runs without ${refused.join(" and without ")}`);
}

/** Puts the calling thread above these processes, or one that spins on the only core would hold back its own failsafe. */
export function outrank(processes: readonly ProcessPlan[]): void {
  const highest = Math.max(0, ...processes.map(({ priority = 0 }) => priority));
  if (highest === 0) return;
  try {
    addon().setPriority(Math.min(highest + 1, MAX_PRIORITY));
  } catch {
    // Each process warns of its own refusal.
  }
}
