/** The params that a launch's nodes declare, by key. */
import {
  decimalCommasIn,
  type ParamProblem,
  type ParamSpec,
  type ParamValue,
  readParam,
  toWritten,
  type Written,
} from "../../../schema/params.ts";
import type { PlannedSpec } from "../../../schema/plan.ts";
import { didYouMean, listOf, nearest } from "../../../schema/suggest.ts";

/** The level that ROS 2 puts between a node and its params. */
export const ROS_LEVEL = "ros__parameters";

export interface Declared {
  node: string;
  name: string;
  key: string;
  spec: ParamSpec;
}

export interface DeclaringNode {
  name: string;
  params: Readonly<Record<string, PlannedSpec>>;
}

export const toPlanned = (spec: ParamSpec): PlannedSpec => ({ ...spec, default: toWritten(spec.default) });

function fromPlanned(planned: PlannedSpec): ParamSpec {
  const spec = planned as unknown as ParamSpec;
  return { ...spec, default: readParam(spec, planned.default).value as ParamValue };
}

/** A key under which nothing is read. */
export interface UnknownKey {
  /** How many of its parts it takes to leave the known keys. */
  depth: number;
  /** The node that it is under, which makes it a certain mistake. */
  node: string | undefined;
  /** What its last part probably should be. */
  suggestion: string | undefined;
  message: string;
}

const push = <Item>(map: Map<string, Item[]>, key: string, item: Item): void => {
  if (!map.get(key)?.push(item)) map.set(key, [item]);
};

export class Declarations {
  readonly byKey = new Map<string, Declared[]>();
  readonly byName = new Map<string, Declared[]>();
  readonly byNode = new Map<string, Declared[]>();
  #children: Map<string, Set<string>> | undefined;

  constructor(nodes: readonly DeclaringNode[]) {
    for (const node of nodes) {
      this.byNode.set(node.name, []);
      for (const [name, planned] of Object.entries(node.params)) {
        const declared = {
          node: node.name,
          name,
          key: planned.key ?? `${node.name}.${name}`,
          spec: fromPlanned(planned),
        };
        push(this.byKey, declared.key, declared);
        push(this.byName, name, declared);
        push(this.byNode, node.name, declared);
      }
    }
  }

  /** The first declaration of the key that refuses the value. `listText`: a list as it stands in its file. */
  refusal(key: string, written: Written, listText = ""): (ParamProblem & { declared: Declared }) | undefined {
    for (const declared of this.byKey.get(key) ?? []) {
      const commas = declared.spec.items === "f64" ? decimalCommasIn(listText) : undefined;
      const problem = commas ?? readParam(declared.spec, written).problem;
      if (problem) return { ...problem, message: `\`${key}\` ${problem.message}`, declared };
    }
    return undefined;
  }

  /** The parts that follow `prefix` in some declared key. */
  childrenOf(prefix: string): ReadonlySet<string> | undefined {
    if (!this.#children) {
      this.#children = new Map();
      for (const key of this.byKey.keys()) {
        const parts = key.split(".");
        for (const [depth, part] of parts.entries()) {
          const parent = parts.slice(0, depth).join(".");
          this.#children.set(parent, (this.#children.get(parent) ?? new Set<string>()).add(part));
        }
      }
    }
    return this.#children.get(prefix);
  }

  /** Explains a key that no param has. */
  unknown(parts: readonly string[]): UnknownKey {
    const prefix = (depth: number): string => parts.slice(0, depth).join(".");
    let known = 0;
    while (known < parts.length && this.childrenOf(prefix(known))?.has(parts[known] as string)) known++;
    const node = parts.map((_, index) => prefix(index + 1)).findLast((name) => this.byNode.has(name));
    const siblings = [...(this.childrenOf(prefix(known)) ?? [])];
    const depth = Math.min(known + 1, parts.length);
    const key = prefix(depth);
    if (known === parts.length) {
      const message = `\`${key}\` is not a param; the keys under it are ${listOf(siblings, "and")}`;
      return { depth, node, suggestion: undefined, message };
    }
    const suggestion = nearest(parts[known] as string, known + 1 < parts.length ? [...siblings, ROS_LEVEL] : siblings);
    const own = this.byNode.get(node ?? "") ?? [];
    const moved = own.find((declared) => `${node}.${declared.name}` === parts.join("."));
    const elsewhere = known === 0 ? this.byName.get(key)?.[0] : undefined;
    let message = `no node reads \`${key}\`${didYouMean(suggestion ?? elsewhere?.key)}`;
    if (moved) message = `node \`${node}\` reads its param \`${moved.name}\` from the key \`${moved.key}\``;
    else if (node !== undefined && own.length === 0) message = `node \`${node}\` has no params`;
    else if (node !== undefined) {
      const hint =
        didYouMean(suggestion) ||
        `; it has ${listOf(
          own.map((declared) => declared.name),
          "and",
        )}`;
      message = `node \`${node}\` has no param \`${key.slice(node.length + 1) || parts.at(-1)}\`${hint}`;
    }
    return { depth, node, suggestion, message };
  }
}
