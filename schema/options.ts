/** A node's scheduling options: how users write them, and what they resolve to. */
import { didYouMean, listOf, nearest } from "./suggest.ts";

/** A number and a unit: `"200us"`, `"5ms"`, `"1s"`. */
export type Duration = `${number}${"ns" | "us" | "µs" | "ms" | "s"}`;

const UNIT_NS: Readonly<Record<string, number>> = { ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9 };
export const DURATION_PATTERN = "^(?=[0.]*[1-9])([0-9]+\\.?[0-9]*|\\.[0-9]+) ?(ns|us|µs|μs|ms|s)$";
export const DURATION_RULE = 'a duration above zero with its unit, such as "200us", "5ms" or "1s"';

export function durationNs(text: unknown): number | undefined {
  const [, amount, unit] = (typeof text === "string" && new RegExp(DURATION_PATTERN).exec(text)) || [];
  return unit ? Math.max(1, Math.round(Number(amount) * (UNIT_NS[unit] ?? 1))) : undefined;
}

export function formatDuration(ns: number): string {
  const [scale, unit] = ns >= 1e9 ? [1e9, "s"] : ns >= 1e6 ? [1e6, "ms"] : ns >= 1e3 ? [1e3, "us"] : [1, "ns"];
  return `${Number((ns / scale).toPrecision(3))}${unit}`;
}

export const PRIORITIES = { critical: 0, high: 50, normal: 100, low: 150, background: 200 } as const;
export const MISS_POLICIES = ["warn", "skip", "safe_mode", "stop"] as const;
export const FAILURE_POLICIES = ["fatal", "restart", "skip", "ignore"] as const;
export const EXECUTIONS = ["realtime", "compute", "async_io"] as const;
export const RESTARTS = ["never", "on-failure", "always"] as const;
export const MAX_RATE = 1_000_000;
export const MAX_CAPACITY = 1_000_000;

export type Priority = keyof typeof PRIORITIES;
export type MissPolicy = (typeof MISS_POLICIES)[number];
export type Execution = (typeof EXECUTIONS)[number];
export type Restart = (typeof RESTARTS)[number];

export type FailurePolicy =
  | (typeof FAILURE_POLICIES)[number]
  | { policy: "fatal" | "ignore" }
  | { policy: "restart"; maxRestarts?: number; backoff?: Duration }
  | { policy: "skip"; maxFailures?: number; cooldown?: Duration };

export interface NodeOptions<Port extends string = string> {
  /** Ticks a second. The default is 30. */
  rate?: number;
  /** A subscription whose messages wake the node, in place of a rate. */
  on?: Port;
  /** Lower runs first. The default is 100. */
  order?: number | Priority;
  /** How long a tick may run. */
  budget?: Duration;
  /** How long after it was due a tick may end. */
  deadline?: Duration;
  /** What follows a missed budget or deadline. The default is `"warn"`. */
  onMiss?: MissPolicy;
  /** What follows a tick that throws. By default it is logged, and the node goes on. */
  failurePolicy?: FailurePolicy;
  /** `"compute"` and `"async_io"` nodes run off the realtime thread, and the latter may await. */
  execution?: Execution;
  /** How long a hook may run before it counts as stuck. */
  watchdog?: Duration;
}

export type ResolvedFailurePolicy =
  | { policy: "log" | "fatal" | "ignore" }
  | { policy: "restart"; maxRestarts: number; backoffNs: number }
  | { policy: "skip"; maxFailures: number; cooldownNs: number };

export interface Schedule {
  rate: number;
  on?: string;
  order: number;
  budgetNs?: number;
  deadlineNs?: number;
  onMiss: MissPolicy;
  failurePolicy: ResolvedFailurePolicy;
  execution: Execution;
  watchdogNs?: number;
}

const isWhole = (value: unknown, least: number): boolean => Number.isSafeInteger(value) && (value as number) >= least;
const duration = (value: unknown): string | undefined => (durationNs(value) ? undefined : DURATION_RULE);
const oneOf =
  (choices: readonly string[]) =>
  (value: unknown): string | undefined =>
    choices.includes(value as string) ? undefined : listOf(choices) + didYouMean(nearest(String(value), choices));

const POLICY_KEYS: Readonly<Record<string, readonly string[]>> = {
  restart: ["maxRestarts", "backoff"],
  skip: ["maxFailures", "cooldown"],
};

function failurePolicy(value: unknown): string | undefined {
  if (typeof value !== "object" || value === null) return oneOf(FAILURE_POLICIES)(value);
  const { policy, ...settings } = value as Record<string, unknown>;
  if (oneOf(FAILURE_POLICIES)(policy)) return `a table whose \`policy\` is ${listOf(FAILURE_POLICIES)}`;
  for (const [key, setting] of Object.entries(settings)) {
    if (!POLICY_KEYS[String(policy)]?.includes(key))
      return `a table with no \`${key}\`, which \`${policy}\` does not use`;
    if (!key.startsWith("max")) {
      if (duration(setting)) return `a table whose \`${key}\` is ${DURATION_RULE}`;
    } else if (!isWhole(setting, 1)) return `a table whose \`${key}\` is a whole number of at least 1`;
  }
  return undefined;
}

/** For each option: what its value must be, or nothing when the value is fine. */
export const OPTION_RULES: Readonly<Record<keyof NodeOptions, (value: unknown) => string | undefined>> = {
  rate: (value) =>
    typeof value === "number" && value > 0 && value <= MAX_RATE ? undefined : `a number above 0 and up to ${MAX_RATE}`,
  on: (value) => (typeof value === "string" ? undefined : "the name of a subscription"),
  order: (value) =>
    (isWhole(value, -(2 ** 31)) && (value as number) < 2 ** 31) || Object.hasOwn(PRIORITIES, value as string)
      ? undefined
      : `a whole number of 32 bits, or ${listOf(Object.keys(PRIORITIES))}`,
  budget: duration,
  deadline: duration,
  onMiss: oneOf(MISS_POLICIES),
  failurePolicy,
  execution: oneOf(EXECUTIONS),
  watchdog: duration,
};

export const OPTION_NAMES = Object.keys(OPTION_RULES) as (keyof NodeOptions)[];

function resolveFailurePolicy(given: FailurePolicy | undefined): ResolvedFailurePolicy {
  if (given === undefined) return { policy: "log" };
  const chosen = (typeof given === "string" ? { policy: given } : given) as Exclude<FailurePolicy, string>;
  switch (chosen.policy) {
    case "restart":
      return { policy: "restart", maxRestarts: chosen.maxRestarts ?? 5, backoffNs: durationNs(chosen.backoff) ?? 1e8 };
    case "skip":
      return { policy: "skip", maxFailures: chosen.maxFailures ?? 5, cooldownNs: durationNs(chosen.cooldown) ?? 3e10 };
    default:
      return { policy: chosen.policy };
  }
}

/** Fills in the defaults. Both sets of options must have passed OPTION_RULES. */
export function resolveSchedule(declared: NodeOptions, overrides: NodeOptions = {}): Schedule {
  const pick = <Key extends keyof NodeOptions>(key: Key): NodeOptions[Key] => overrides[key] ?? declared[key];
  const order = pick("order") ?? "normal";
  return {
    rate: pick("rate") ?? 30,
    on: pick("on"),
    order: typeof order === "number" ? order : PRIORITIES[order],
    budgetNs: durationNs(pick("budget")),
    deadlineNs: durationNs(pick("deadline")),
    onMiss: pick("onMiss") ?? "warn",
    failurePolicy: resolveFailurePolicy(pick("failurePolicy")),
    execution: pick("execution") ?? "realtime",
    watchdogNs: durationNs(pick("watchdog")),
  };
}

const RING_BUDGET_BYTES = 4 * 2 ** 20;

/** 1,024 messages, or as many as fit in 4 MiB, but at least 4. */
export const defaultCapacity = (messageBytes: number): number =>
  Math.max(4, Math.min(1024, Math.floor(RING_BUDGET_BYTES / Math.max(1, messageBytes))));
