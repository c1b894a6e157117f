import { didYouMean, listOf, nearest } from "../../../schema/suggest.ts";
import { type Finding, replaceWith } from "../../diagnostics/finding.ts";
import { processLost, type Rule } from "../model.ts";

export const unknownProcess: Rule = ({ manifest, nodes, restarts, incomplete }) => {
  if (!manifest || incomplete || nodes.some((node) => processLost(node, manifest))) return [];
  const known = [...restarts.keys()];
  return Object.keys(manifest.data.processes ?? {})
    .filter((name) => !restarts.has(name))
    .map((name): Finding => {
      const [meant, at] = [nearest(name, known), manifest.key(["processes", name])];
      const hint = didYouMean(meant) || (known.length > 0 ? `; the nodes are in ${listOf(known, "and")}` : "");
      return {
        code: "unknown-process",
        message: `no node is in the process \`${name}\`${hint}`,
        at,
        fix: replaceWith(at, meant),
      };
    });
};
