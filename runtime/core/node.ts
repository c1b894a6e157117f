/** How a node is declared. The compiler reads these calls without running them. */
import type { NodeOptions } from "../../schema/options.ts";
import { declareParam, type ParamSpec, type ParamType } from "../../schema/params.ts";
import type { AnyType, InputOf, ValueOf } from "./fields.ts";
import type { Publisher, Subscriber } from "./topics/ports.ts";

declare const valueType: unique symbol;

export interface Param<Value = unknown> {
  readonly spec: ParamSpec;
  readonly [valueType]?: Value;
}

export interface ParamOptions {
  /** What it is for, and its unit. */
  doc?: string;
  /** Its key in params files. The default is `<node>.<param>`. */
  key?: string;
}

export interface RangeOptions extends ParamOptions {
  min?: number;
  max?: number;
}

type Widen<Item> = [Item] extends [number] ? number : [Item] extends [string] ? string : boolean;

function declared<Value>(type: ParamType, fallback: unknown, options: object = {}): Param<Value> {
  const { spec, problem } = declareParam(type, fallback, options as Record<string, unknown>);
  if (problem) throw new TypeError(`param.${type}: ${problem.message}`);
  return { spec };
}

/** Declares a param by its default. Values from files are checked against the declaration before the robot starts. */
export const param = {
  f64: (fallback: number, options?: RangeOptions): Param<number> => declared("f64", fallback, options),
  i32: (fallback: number, options?: RangeOptions): Param<number> => declared("i32", fallback, options),
  bool: (fallback: boolean, options?: ParamOptions): Param<boolean> => declared("bool", fallback, options),
  string: (fallback: string, options?: ParamOptions): Param<string> => declared("string", fallback, options),
  /** Numbers, strings or booleans, as the default's items are. `min` and `max` bound each number. */
  list: <Item extends number | string | boolean>(
    fallback: readonly Item[],
    options?: RangeOptions,
  ): Param<readonly Widen<Item>[]> => declared("list", fallback, options),
  choice: <const Option extends string>(
    fallback: NoInfer<Option>,
    options: ParamOptions & { of: readonly Option[] },
  ): Param<Option> => declared("choice", fallback, options),
};

/** Marks a subscription that may have no publisher. */
export function optional<Type extends AnyType>(type: Type): Type & { readonly optional: true } {
  return { ...type, optional: true };
}

export interface Log {
  /** Shown only with `--verbose`. */
  debug(...values: unknown[]): void;
  info(...values: unknown[]): void;
  warn(...values: unknown[]): void;
  error(...values: unknown[]): void;
}

/** Simulated in a deterministic run. Times are in seconds unless their name says otherwise. */
export interface Clock {
  /** Monotonic time. */
  now(): number;
  /** The time from this node's previous tick to this one. */
  dt(): number;
  /** The time since the launch started. */
  elapsed(): number;
  /** How many ticks of this node came before this one. */
  tick(): number;
  /** What is left of this tick's budget; Infinity with none. */
  budgetRemaining(): number;
  /** From 0 up to 1. A deterministic run draws the same numbers for the same seed and node name. */
  random(): number;
  /** Nanoseconds since 1970, or since a deterministic run started. */
  timestampNs(): bigint;
}

export type Ports = Readonly<Record<string, AnyType>>;
export type ParamDeclarations = Readonly<Record<string, Param>>;
type None = Record<never, never>;

/** What `init` gets. */
export interface InitContext<
  Subs extends Ports = None,
  Pubs extends Ports = None,
  Params extends ParamDeclarations = None,
> {
  readonly name: string;
  readonly subs: { readonly [Port in keyof Subs]: Subscriber<ValueOf<Subs[Port]>> };
  readonly pubs: { readonly [Port in keyof Pubs]: Publisher<ValueOf<Pubs[Port]>, InputOf<Pubs[Port]>> };
  /** Constant during a tick. */
  readonly params: { readonly [Name in keyof Params]: Params[Name] extends Param<infer Value> ? Value : never };
  readonly log: Log;
  readonly clock: Clock;
  /** Ends the whole launch after this tick. */
  readonly stop: () => void;
}

/** What every other hook gets. */
export interface Context<
  Subs extends Ports = None,
  Pubs extends Ports = None,
  Params extends ParamDeclarations = None,
  State = undefined,
> extends InitContext<Subs, Pubs, Params> {
  /** What `init` returned. */
  state: State;
}

export interface NodeDeclaration<Subs extends Ports, Pubs extends Ports, Params extends ParamDeclarations, State>
  extends NodeOptions<NoInfer<keyof Subs & string>> {
  subs?: Subs;
  pubs?: Pubs;
  params?: Params;
  /** Returns the state. Write it above the hooks that use `state`, since TypeScript infers from the top down. */
  init?(context: InitContext<Subs, Pubs, Params>): State | Promise<State>;
  tick(context: Context<Subs, Pubs, Params, State>): unknown;
  /** Runs on every stop, if `init` finished. It may be async. */
  shutdown?(context: Context<Subs, Pubs, Params, State>): unknown;
  /** Runs when a tick throws, before the failure policy acts. */
  onError?(context: Context<Subs, Pubs, Params, State>, error: Error): unknown;
  /** Runs once at the start of each run of missed ticks, when `onMiss` is `"safe_mode"`. */
  safeState?(context: Context<Subs, Pubs, Params, State>): unknown;
  /** Asked ten times a second, between ticks. */
  isHealthy?(context: Context<Subs, Pubs, Params, State>): boolean;
}

export interface NodeDefinition<
  Subs extends Ports = Ports,
  Pubs extends Ports = Ports,
  Params extends ParamDeclarations = ParamDeclarations,
  State = unknown,
> extends NodeDeclaration<Subs, Pubs, Params, State> {
  readonly horusNode: true;
}

export function node<
  Subs extends Ports = None,
  Pubs extends Ports = None,
  Params extends ParamDeclarations = None,
  State = undefined,
>(declaration: NodeDeclaration<Subs, Pubs, Params, State>): NodeDefinition<Subs, Pubs, Params, State> {
  return { ...declaration, horusNode: true };
}
