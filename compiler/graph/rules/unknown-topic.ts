import { canonicalTopic } from "../../../schema/names.ts";
import { didYouMean, nearest } from "../../../schema/suggest.ts";
import { type Finding, replaceWith, type Span } from "../../diagnostics/finding.ts";
import type { Rule } from "../model.ts";

export const unknownTopic: Rule = ({ manifest, topics, mayBeUsed }) => {
  if (!manifest) return [];
  const check = (typed: string, place: () => Span): Finding[] => {
    const name = canonicalTopic(typed);
    if (topics.has(name) || mayBeUsed(name)) return [];
    const [meant, at] = [nearest(name, topics.keys()), place()];
    const fix = replaceWith(at, meant && JSON.stringify(meant));
    return [{ code: "unknown-topic", message: `no port uses the topic \`${name}\`${didYouMean(meant)}`, at, fix }];
  };
  const tables = Object.keys(manifest.data.topics ?? {}).filter((key) => !manifest.damaged("topics", key));
  return [
    ...tables.flatMap((key) => check(key, () => manifest.key(["topics", key]))),
    ...Object.entries(manifest.data.chains ?? {}).flatMap(([name, chain]) =>
      (["from", "to"] as const).flatMap((end) => check(chain[end], () => manifest.value(["chains", name, end]))),
    ),
  ];
};
