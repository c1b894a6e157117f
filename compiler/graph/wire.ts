/** Joins nodes' ports into topics. A misspelt name is reported, and then read as the one that was meant. */
import type { Manifest } from "../../schema/files/manifest.ts";
import { canonicalTopic } from "../../schema/names.ts";
import type { Restart } from "../../schema/options.ts";
import { didYouMean, listOf, nearest, respelt } from "../../schema/suggest.ts";
import { type Finding, replaceWith } from "../diagnostics/finding.ts";
import { isTable } from "../read/document.ts";
import type { Entries } from "../read/entries.ts";
import type { LooseFile } from "../read/locate.ts";
import { hidesNodes, type SourcePort, type Sources } from "../read/sources/model.ts";
import type { Checked } from "../validate/validate.ts";
import { devicesOf } from "./devices.ts";
import { exportedNodes, listedNodes } from "./instances.ts";
import type { Graph, GraphNode, GraphPort, GraphTopic } from "./model.ts";

const portsKnown = (node: GraphNode): boolean => node.code?.read.unread.every((part) => part === "params") ?? false;

/** Whether its `topics` was left out for a mistake, or may be one of its unknown keys. */
const wiringLost = ({ name, entry }: GraphNode, manifest: Checked<Manifest> | undefined): boolean =>
  manifest !== undefined &&
  (manifest.damaged("nodes", name, "topics") || (manifest.damaged("nodes", name) && entry?.topics === undefined));

/** A node's table in the wrong place, or a table of them under another name. */
const holdsNode = (value: unknown): boolean =>
  isTable(value)
    ? "source" in value || Object.values(value).some(holdsNode)
    : Array.isArray(value) && value.some(holdsNode);

function wirePorts(
  node: GraphNode,
  sources: Sources,
  manifest: Checked<Manifest> | undefined,
  findings: Finding[],
): void {
  const { subs = [], pubs = [] } = node.code?.read ?? {};
  const path = ["nodes", node.name, "topics"];
  const names = [...subs, ...pubs].map((port) => port.name);
  const typed = new Map(Object.entries(node.entry?.topics ?? {}));
  const keys = new Map(names.filter((name) => typed.has(name)).map((name) => [name, name]));
  let doubtful = wiringLost(node, manifest);
  for (const key of typed.keys()) {
    if (!manifest || !portsKnown(node) || names.includes(key)) continue;
    const free = names.filter((name) => !keys.has(name));
    const meant = nearest(key, free) ?? nearest(key, names) ?? respelt(key, free);
    if (meant === undefined) doubtful = true;
    else if (!keys.has(meant)) keys.set(meant, key);
    const at = manifest.key([...path, key]);
    const hint = didYouMean(meant) || (names.length > 0 ? `; it has ${listOf(names, "and")}` : "");
    const related = node.code ? [{ at: node.code.read.at, message: "the node is declared here" }] : [];
    findings.push({
      code: "unknown-port",
      message: `node \`${node.name}\` has no port \`${key}\`${hint}`,
      at,
      related,
      fix: replaceWith(at, meant),
    });
  }
  const wire = ({ name, at, type, optional }: SourcePort): GraphPort => {
    const key = keys.get(name);
    return {
      node,
      name,
      topic: canonicalTopic(typed.get(key ?? "") ?? name),
      shape: type === undefined ? undefined : sources.types[type],
      optional,
      declaredAt: at,
      wiredAt: key === undefined || !manifest ? undefined : () => manifest.value([...path, key]),
      doubtful: key === undefined && (doubtful || (manifest?.damaged(...path, name) ?? false)),
    };
  };
  [node.subs, node.pubs] = [subs.map(wire), pubs.map(wire)];
}

function referenceOf({ publishers, subscribers }: GraphTopic): GraphPort | undefined {
  const typed = [...publishers, ...subscribers].filter((port) => port.shape && !port.doubtful);
  const votes = new Map<unknown, number>();
  for (const { shape } of typed) votes.set(shape, (votes.get(shape) ?? 0) + 1);
  const candidates = publishers.some((port) => typed.includes(port))
    ? typed.filter((port) => publishers.includes(port))
    : typed;
  return candidates.reduce<GraphPort | undefined>(
    (best, port) => ((votes.get(port.shape) ?? 0) > (votes.get(best?.shape) ?? 0) ? port : best),
    undefined,
  );
}

function joinTopics(nodes: readonly GraphNode[]): Map<string, GraphTopic> {
  const topics = new Map<string, GraphTopic>();
  const topicOf = ({ topic: name }: GraphPort): GraphTopic => {
    const topic = topics.get(name) ?? { name, reference: undefined, publishers: [], subscribers: [] };
    topics.set(name, topic);
    return topic;
  };
  for (const node of nodes) {
    for (const port of node.pubs) topicOf(port).publishers.push(port);
    for (const port of node.subs) topicOf(port).subscribers.push(port);
  }
  for (const topic of topics.values()) topic.reference = referenceOf(topic);
  return topics;
}

/** Tables that name no topic are left to the rule for that, and lent to the topic that they probably mean. */
function attachSettings(topics: Map<string, GraphTopic>, manifest: Checked<Manifest>, findings: Finding[]): void {
  const tables = Object.entries(manifest.data.topics ?? {});
  for (const [key, entry] of tables) {
    const topic = topics.get(canonicalTopic(key));
    if (topic?.settings) {
      const related = [{ at: manifest.key(["topics", topic.settings.key]), message: "first given here" }];
      findings.push({
        code: "duplicate-key",
        message: `the topic \`${topic.name}\` has two tables`,
        at: manifest.key(["topics", key]),
        related,
      });
    } else if (topic) topic.settings = { key, entry };
  }
  for (const [key, entry] of tables.filter(([each]) => !topics.has(canonicalTopic(each)))) {
    const meant = topics.get(nearest(canonicalTopic(key), topics.keys()) ?? "");
    if (meant) meant.settings ??= { key, entry: { external: entry.external, endpoint: entry.endpoint } };
  }
}

function restartsOf(
  nodes: readonly GraphNode[],
  manifest: Checked<Manifest> | undefined,
  findings: Finding[],
): Map<string, Restart> {
  const deciders = new Map<string, GraphNode>();
  for (const node of nodes.filter(({ entry }) => entry?.restart)) {
    const first = deciders.get(node.process) ?? node;
    deciders.set(node.process, first);
    if (!manifest || first.entry?.restart === node.entry?.restart) continue;
    const related = [{ at: manifest.value(["nodes", first.name, "restart"]), message: "set otherwise here" }];
    const message = `\`restart\` belongs to the process, and \`${first.name}\` in process \`${node.process}\` has "${first.entry?.restart}"`;
    findings.push({ code: "invalid-value", message, at: manifest.value(["nodes", node.name, "restart"]), related });
  }
  return new Map(nodes.map(({ process }) => [process, deciders.get(process)?.entry?.restart ?? "never"]));
}

/** What cannot be read must not make a sound part of the robot look wrong. */
function unknownUsers(
  nodes: readonly GraphNode[],
  manifest: Checked<Manifest> | undefined,
  incomplete: boolean,
): Graph["mayBeUsed"] {
  const vague = nodes.filter((node) => !portsKnown(node) || [...node.subs, ...node.pubs].some((port) => port.doubtful));
  // A port and its topic may have been written the wrong way round.
  const named = new Set(
    vague.flatMap((node) =>
      Object.entries(node.entry?.topics ?? {})
        .flat()
        .map(canonicalTopic),
    ),
  );
  const lostWiring = vague.some(
    (node) => wiringLost(node, manifest) || (manifest?.lostFrom("nodes", node.name, "topics").length ?? 0) > 0,
  );
  const devices = devicesOf(manifest?.data);
  for (const { entry } of devices) {
    for (const topic of [entry.topic, entry.topic_state, entry.topic_command])
      if (topic) named.add(canonicalTopic(topic));
  }
  const robot = `${canonicalTopic(manifest?.data.robot?.name ?? manifest?.data.package?.name ?? "")}.`;
  const drivers = devices.some((device) => !device.program) || (manifest?.damaged("hardware") ?? false);
  const ownNames = nodes.some((node) => !portsKnown(node));
  // A port left out of the wiring uses its own name, which seldom has dots.
  return (topic) =>
    incomplete ||
    lostWiring ||
    named.has(topic) ||
    (ownNames && !topic.includes(".")) ||
    (drivers && topic.startsWith(robot));
}

export function wire(
  manifest: Checked<Manifest> | undefined,
  loose: readonly LooseFile[] | undefined,
  entries: Entries,
  sources: Sources,
): { graph: Graph; findings: Finding[] } {
  const findings: Finding[] = [];
  const nodes = manifest?.data.nodes
    ? listedNodes(manifest, entries, sources, findings)
    : exportedNodes(entries, sources, loose, findings);
  for (const node of nodes) wirePorts(node, sources, manifest, findings);
  const topics = joinTopics(nodes);
  if (manifest) attachSettings(topics, manifest, findings);
  const incomplete =
    entries.otherLanguages.length > 0 ||
    entries.discovered.some((file) => hidesNodes(sources, file)) ||
    (manifest !== undefined &&
      (manifest.damaged("nodes") || manifest.lostFrom("nodes").length > 0 || manifest.straysIn().some(holdsNode)));
  const restarts = restartsOf(nodes, manifest, findings);
  const mayBeUsed = unknownUsers(nodes, manifest, incomplete);
  return { graph: { manifest, loose: loose !== undefined, nodes, topics, restarts, incomplete, mayBeUsed }, findings };
}
