import { readParam, readUndeclared, toWritten } from "../../../schema/params.ts";
import { Declarations } from "../params/declarations.ts";
import { envLayer } from "../params/sources.ts";
import { type ParamSource, ParamStore } from "../params/store.ts";

let launchParams: ParamSource | undefined;
const sources = new WeakMap<Params, ParamSource>();

/** From now on, every `new Params()` on this thread is a view of these. */
export function shareLaunchParams(source: ParamSource): void {
  launchParams = source;
}

export const sourceOf = (params: Params): ParamSource => sources.get(params) as ParamSource;

/**
 * Params by key, declared or not. In a launch these are the launch's own, shared by all its processes. In a plain
 * program each instance starts with only the `HORUS_PARAM_*` variables.
 */
export class Params {
  constructor() {
    let source = launchParams;
    if (!source) {
      const store = new ParamStore();
      store.replace(
        "env",
        envLayer(new Declarations([]), () => {}),
      );
      source = store;
    }
    sources.set(this, source);
  }

  has(key: string): boolean {
    const { settings, declarations } = sourceOf(this);
    return settings.has(key) || declarations.byKey.has(key);
  }

  /** Throws when the key has no value. Nothing checks `Value`. */
  get<Value = unknown>(key: string): Value {
    const { settings, declarations } = sourceOf(this);
    const [setting, spec] = [settings.get(key), declarations.byKey.get(key)?.[0]?.spec];
    if (spec) return ((setting && readParam(spec, setting.written).value) ?? spec.default) as Value;
    if (setting) return readUndeclared(setting.written) as Value;
    throw new RangeError(`the param \`${key}\` has no value`);
  }

  getOr<Value>(key: string, fallback: Value): Value {
    return this.has(key) ? this.get(key) : fallback;
  }

  /** Takes effect between ticks, and is not saved. Throws when the key's declaration refuses the value. */
  set(key: string, value: unknown): void {
    sourceOf(this).set(key, toWritten(value));
  }

  listKeys(): string[] {
    const { settings, declarations } = sourceOf(this);
    return [...new Set([...settings.keys(), ...declarations.byKey.keys()])].sort();
  }

  /** Undoes `set`: the key goes back to what its files or its default give it, if anything. */
  remove(key: string): void {
    sourceOf(this).forget([key]);
  }

  /** Undoes every `set`. */
  reset(): void {
    sourceOf(this).forget();
  }
}
