import { addon, BUSY_NODE, BUSY_SINCE } from "../../../native/addon.ts";
import { stuckAfterNs } from "./executor.ts";
import type { NodeRunner } from "./runner.ts";

/** `init` may load a model or open a device. */
const SLOW_HOOK_NS = 10e9;
const END_AFTER_REPORTS = 3;

/** The cells through which runners tell the native watchdog what they are doing. */
export const busyCells = (): Float64Array => addon().registers.subarray(BUSY_NODE, BUSY_SINCE + 1);

let watched: readonly NodeRunner[] = [];

/** `restartable`: whether ending the process would bring a stuck node back. */
export function watchNodes(runners: readonly NodeRunner[], restartable: boolean): void {
  watched = runners;
  const hooks = runners.flatMap((runner, index) => {
    const { name, schedule } = runner;
    runner.watchNumber = 2 * index + 1;
    const reportAfterNs = stuckAfterNs(schedule);
    // Nothing says how long a planner may think, unless its author does.
    const ends = restartable && (schedule.execution === "realtime" || schedule.watchdogNs !== undefined);
    return [
      { name, reportAfterNs, endAfterNs: ends ? END_AFTER_REPORTS * reportAfterNs : Infinity },
      { name, reportAfterNs: Math.max(reportAfterNs, SLOW_HOOK_NS), endAfterNs: Infinity },
    ];
  });
  addon().watchNodes(hooks);
}

export const watchedNodes = (): readonly NodeRunner[] => watched;

/** The node whose hook is running on this thread. */
export const busyNode = (): string | undefined => watched[((addon().registers[BUSY_NODE] as number) - 1) >> 1]?.name;
