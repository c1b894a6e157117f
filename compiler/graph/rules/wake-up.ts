import { didYouMean, listOf, nearest } from "../../../schema/suggest.ts";
import { type Finding, replaceWith } from "../../diagnostics/finding.ts";
import type { Rule } from "../model.ts";

/** A node has a rate or is woken by one of its subscriptions. */
export const wakeUp: Rule = ({ nodes, manifest }) =>
  nodes.flatMap(({ name, entry, code, schedule: { on }, subs }): Finding[] => {
    if (!code || on === undefined) return [];
    const ports = subs.map((port) => port.name);
    if (manifest && entry?.on !== undefined && !ports.includes(on) && !code.read.unread.includes("subs")) {
      const [meant, at] = [nearest(on, ports), manifest.value(["nodes", name, "on"])];
      const hint = didYouMean(meant) || (ports.length > 0 ? `; it has ${listOf(ports, "and")}` : "");
      const fix = replaceWith(at, meant && JSON.stringify(meant));
      return [{ code: "unknown-port", message: `node \`${name}\` has no subscription \`${on}\`${hint}`, at, fix }];
    }
    // The manifest's `on` is meant to replace the source's rate.
    const inSource = entry?.on === undefined ? code.read.optionsAt.rate : undefined;
    const at = entry?.rate === undefined ? inSource : manifest?.key(["nodes", name, "rate"]);
    return at
      ? [{ code: "ineffective-key", message: `\`rate\` has no effect on a node that \`${on}\` wakes`, at }]
      : [];
  });
