/** The robot as a graph. Places are functions, because finding one in a file costs a second parse. */
import type { Manifest, NodeEntry } from "../../schema/files/manifest.ts";
import type { Restart, Schedule } from "../../schema/options.ts";
import type { Shape } from "../../schema/shape.ts";
import type { Finding, Span } from "../diagnostics/finding.ts";
import type { SourceNode } from "../read/sources/model.ts";
import type { Checked } from "../validate/validate.ts";

export interface GraphNode {
  name: string;
  process: string;
  /** Its table in `[nodes]`. */
  entry?: NodeEntry;
  /** Undefined when its source is missing, broken, or not one that this release reads. */
  code?: { file: string; exportName: string; read: SourceNode };
  schedule: Schedule;
  subs: GraphPort[];
  pubs: GraphPort[];
}

export interface GraphPort {
  node: GraphNode;
  name: string;
  topic: string;
  shape: Shape | undefined;
  optional: boolean;
  declaredAt: Span;
  /** Its topic's name in the manifest, if it is wired there. */
  wiredAt?: () => Span;
  /** Its wiring has a mistake that is already reported, so its topic may not be the one that was meant. */
  doubtful: boolean;
}

export type TopicEntry = NonNullable<Manifest["topics"]>[string];

export interface GraphTopic {
  name: string;
  /** The type that most of its ports agree on, a publisher's if it has any. */
  reference: GraphPort | undefined;
  publishers: GraphPort[];
  subscribers: GraphPort[];
  /** Its table in `[topics]`, and that table's key. */
  settings?: { key: string; entry: TopicEntry };
}

export interface Graph {
  manifest: Checked<Manifest> | undefined;
  /** Files run with no manifest, where another terminal may feed any port. */
  loose: boolean;
  /** In the order of the manifest. */
  nodes: GraphNode[];
  topics: Map<string, GraphTopic>;
  restarts: Map<string, Restart>;
  /** Whether some nodes could not even be named. */
  incomplete: boolean;
  /** Whether something whose ports are unknown might use the topic. */
  mayBeUsed(topic: string): boolean;
}

export type Rule = (graph: Graph) => Finding[];

/** Whether a mistake may have put the node in the default process. */
export const processLost = ({ name, entry }: GraphNode, manifest: Checked<Manifest>): boolean =>
  entry?.process === undefined && (manifest.damaged("nodes", name, "process") || manifest.damaged("nodes", name));

export const placeOf = (port: GraphPort): Span => port.wiredAt?.() ?? port.declaredAt;
export const titleOf = (port: GraphPort): string => `${port.node.name}.${port.name}`;
