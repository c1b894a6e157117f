/** A node's state and statistics, as a row of numbers that can live in shared memory for tools to read. */

export const NODE_STATES = [
  "uninitialized",
  "initializing",
  "running",
  "paused",
  "stopping",
  "stopped",
  "error",
  "crashed",
] as const;
export type NodeState = (typeof NODE_STATES)[number];

export const NODE_COMMANDS = ["pause", "resume", "restart", "kill"] as const;
export type NodeCommand = (typeof NODE_COMMANDS)[number];

export const STATE = 0;
export const TICKS = 1;
export const ERRORS = 2;
export const MISSES = 3;
export const RESTARTS = 4;
export const SKIPPED = 5;
export const DROPPED_MESSAGES = 6;
export const LAST_NS = 7;
export const MAX_NS = 8;
export const TOTAL_NS = 9;
export const UNHEALTHY = 10;
export const RATE = 11;
/** When the running tick began, or 0. */
export const BUSY_SINCE_NS = 12;
/** A tool writes COMMAND and then raises COMMAND_SENT. The node's host raises COMMAND_DONE to match. */
export const COMMAND = 13;
export const COMMAND_SENT = 14;
export const COMMAND_DONE = 15;
export const STATUS_LENGTH = 16;

export interface NodeStats {
  state: NodeState;
  /** What `isHealthy` last said. */
  healthy: boolean;
  /** Hz, or 0 for a node that messages wake. */
  rate: number;
  ticks: number;
  errors: number;
  /** Ticks that missed their budget or deadline. */
  misses: number;
  restarts: number;
  /** Ticks left out because the node was late, or by `onMiss: "skip"`. */
  skipped: number;
  /** Messages that its subscriptions lost. */
  dropped: number;
  /** Tick times, in seconds. */
  lastTick: number;
  meanTick: number;
  maxTick: number;
}

export function statsOf(row: Float64Array): NodeStats {
  const at = (index: number): number => row[index] ?? 0;
  return {
    state: NODE_STATES[at(STATE)] ?? "uninitialized",
    healthy: at(UNHEALTHY) === 0,
    rate: at(RATE),
    ticks: at(TICKS),
    errors: at(ERRORS),
    misses: at(MISSES),
    restarts: at(RESTARTS),
    skipped: at(SKIPPED),
    dropped: at(DROPPED_MESSAGES),
    lastTick: at(LAST_NS) / 1e9,
    meanTick: at(TOTAL_NS) / Math.max(1, at(TICKS)) / 1e9,
    maxTick: at(MAX_NS) / 1e9,
  };
}

export function add(row: Float64Array, index: number, amount = 1): void {
  row[index] = (row[index] as number) + amount;
}
