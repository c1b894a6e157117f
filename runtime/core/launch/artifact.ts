/** An artifact's folder, as the runtime reads it. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type NodeOptions, OPTION_NAMES } from "../../../schema/options.ts";
import {
  type LaunchPlan,
  type NodePlan,
  PLAN_FILE,
  PLAN_FORMAT,
  PLAN_KIND,
  type PlannedSpec,
  type ProcessPlan,
} from "../../../schema/plan.ts";
import { describe, parseShape, type Shape } from "../../../schema/shape.ts";
import { Refusal, reasonOf, traceOf } from "../errors.ts";
import type { NodeDefinition } from "../node.ts";
import { plannedParams } from "../plain/assemble.ts";

/** The nodes that share a thread. */
export interface HostPlan {
  index: number;
  process: ProcessPlan;
  /** The host on its process's main thread. */
  first: number;
  nodes: NodePlan[];
}

/** Realtime nodes share the main thread, async_io nodes another, and each compute node has its own. */
function hostsOf(plan: LaunchPlan): HostPlan[] {
  const hosts: HostPlan[] = [];
  for (const process of plan.processes) {
    const running = (execution: string): NodePlan[] =>
      plan.nodes.filter((node) => node.process === process.name && node.schedule.execution === execution);
    const groups = [running("realtime"), running("async_io"), ...running("compute").map((node) => [node])];
    const first = hosts.length;
    for (const nodes of groups) if (nodes.length > 0) hosts.push({ index: hosts.length, process, first, nodes });
  }
  return hosts;
}

function readPlan(path: string): LaunchPlan {
  let plan: LaunchPlan;
  try {
    plan = JSON.parse(readFileSync(path, "utf8")) as LaunchPlan;
  } catch (error) {
    throw new Refusal(`cannot read ${path}: ${reasonOf(error)}`);
  }
  if (plan?.kind !== PLAN_KIND) throw new Refusal(`${path} is not a launch plan`);
  if (plan.format !== PLAN_FORMAT) {
    throw new Refusal(`${path} is in plan format ${plan.format}, and this runtime reads format ${PLAN_FORMAT}`);
  }
  return plan;
}

/** The project's code threw as it was imported. */
export class LoadFailure extends Refusal {}

export class Artifact {
  readonly folder: string;
  readonly plan: LaunchPlan;
  readonly hosts: HostPlan[];
  readonly #shapes = new Map<string, Shape>();

  constructor(folder: string) {
    this.folder = folder;
    this.plan = readPlan(join(folder, PLAN_FILE));
    this.hosts = hostsOf(this.plan);
    const types = this.plan.types.map(parseShape);
    for (const topic of this.plan.topics) this.#shapes.set(topic.name, types[topic.type] as Shape);
  }

  shapeOf(topic: string): Shape {
    return this.#shapes.get(topic) as Shape;
  }

  /** Runs the project's code. */
  async load(process: ProcessPlan): Promise<Record<string, NodeDefinition>> {
    try {
      const bundle = await import(pathToFileURL(join(this.folder, process.bundle)).href);
      return (bundle as { default: Record<string, NodeDefinition> }).default;
    } catch (error) {
      throw new LoadFailure(`process ${process.name} failed to load: ${traceOf(error)}`);
    }
  }

  /** The compiler never ran the code, so this makes sure that the code did not build some other node. */
  verify(node: NodePlan, definition: NodeDefinition | undefined): NodeDefinition {
    const planned = (ports: Record<string, string>): string[] =>
      Object.entries(ports).map(([port, topic]) => `${port} ${describe(this.shapeOf(topic))}`);
    const built = (ports: NodeDefinition["subs"] = {}): string[] =>
      Object.entries(ports).map(([port, type]) => `${port} ${describe(type?.shape)}`);
    const same = (left: string[], right: string[]): boolean => left.sort().join() === right.sort().join();
    const options = (from: NodeOptions = {}): string[] =>
      OPTION_NAMES.map((name) => `${name} ${JSON.stringify(from[name])}`);
    const params = (specs: [string, PlannedSpec][]): string[] =>
      specs.map(([name, spec]) =>
        JSON.stringify([name, spec.type, spec.default, spec.min, spec.max, spec.of, spec.key]),
      );
    const differs =
      (!definition?.horusNode && "it is not a node") ||
      (!same(planned(node.subs), built(definition?.subs)) && "its subs differ") ||
      (!same(planned(node.pubs), built(definition?.pubs)) && "its pubs differ") ||
      (!same(options(node.declared), options(definition)) && "its options differ") ||
      (!same(params(Object.entries(node.params)), params(Object.entries(plannedParams(definition)))) &&
        "its params differ");
    if (differs || !definition) {
      throw new Refusal(
        `node ${node.name} is not what was checked: ${differs}; its code changes its declaration as it runs`,
      );
    }
    return definition;
  }
}
