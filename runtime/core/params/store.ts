/** Every param's value, and the layer that it came from. */
import { type ParamValue, readParam, type Written } from "../../../schema/params.ts";
import { Refusal } from "../errors.ts";
import { Declarations } from "./declarations.ts";

/** Later wins. A declared default lies under them all. */
export const LAYERS = ["home", "manifest", "project", "saved", "env", "--params", "--param", "live"] as const;
export type Layer = (typeof LAYERS)[number];
export type Values = Map<string, Written>;

export interface Setting {
  written: Written;
  layer: Layer;
}
export type Settings = ReadonlyMap<string, Setting>;

/** What the public `Params` reads and writes. */
export interface ParamSource {
  readonly declarations: Declarations;
  readonly settings: Settings;
  /** Throws when the key's declaration refuses the value. */
  set(key: string, written: Written): void;
  /** Undoes `set` for these keys, or for all. */
  forget(keys?: readonly string[]): void;
}

export function valuesFor(node: string, { declarations, settings }: ParamSource): Record<string, ParamValue> {
  const values = (declarations.byNode.get(node) ?? []).map(({ name, key, spec }) => {
    const setting = settings.get(key);
    return [name, (setting && readParam(spec, setting.written).value) ?? spec.default];
  });
  return Object.fromEntries(values);
}

/** Refuses a value that its declaration would, and a key under a node's name that the node does not have. */
export function checkSetting(declarations: Declarations, key: string, written: Written): void {
  const unknown = declarations.byKey.has(key) ? undefined : declarations.unknown(key.split("."));
  const message = unknown?.node === undefined ? declarations.refusal(key, written)?.message : unknown.message;
  if (message) throw new Refusal(message);
}

export class ParamStore implements ParamSource {
  declarations: Declarations;
  readonly #layers = new Map<Layer, Values>();
  readonly #listeners = new Set<() => void>();
  #settings: Settings | undefined;

  constructor(declarations = new Declarations([])) {
    this.declarations = declarations;
  }

  #merged(layers: readonly Layer[]): Settings {
    return new Map(
      layers.flatMap((layer) => [...this.layer(layer)].map(([key, written]) => [key, { written, layer }] as const)),
    );
  }

  get settings(): Settings {
    this.#settings ??= this.#merged(LAYERS);
    return this.#settings;
  }

  /** The settings as they would be with nothing set live. */
  get stored(): Settings {
    return this.#merged(LAYERS.slice(0, -1));
  }

  layer(layer: Layer): ReadonlyMap<string, Written> {
    return this.#layers.get(layer) ?? new Map();
  }

  replace(layer: Layer, values: Values): void {
    this.#layers.set(layer, values);
    this.#settings = undefined;
    for (const listener of this.#listeners) listener();
  }

  /** Takes a file's new values. An edit outdoes an earlier live value of the same key. */
  reload(layer: Layer, values: Values): void {
    const same = (left: Written | undefined, right: Written | undefined): boolean =>
      JSON.stringify(left) === JSON.stringify(right);
    const between = LAYERS.slice(LAYERS.indexOf(layer) + 1, -1);
    const kept = [...this.layer("live")].filter(([key, written]) => {
      if (same(values.get(key), this.layer(layer).get(key))) return true;
      // A live value that was just saved must go on outdoing the environment and the flags.
      return between.some((higher) => this.layer(higher).has(key)) && this.#readsAlike(key, written, values.get(key));
    });
    this.#layers.set("live", new Map(kept));
    this.replace(layer, values);
  }

  #readsAlike(key: string, left: Written, right: Written | undefined): boolean {
    const spec = this.declarations.byKey.get(key)?.[0]?.spec ?? { type: "string", default: "" };
    return right !== undefined && String(readParam(spec, left).value) === String(readParam(spec, right).value);
  }

  set(key: string, written: Written): void {
    checkSetting(this.declarations, key, written);
    this.replace("live", new Map(this.layer("live")).set(key, written));
  }

  forget(keys?: readonly string[]): void {
    this.replace("live", new Map([...this.layer("live")].filter(([key]) => keys && !keys.includes(key))));
  }

  /** Returns the function that ends the subscription. */
  onChange(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}
