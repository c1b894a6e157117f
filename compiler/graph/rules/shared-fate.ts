import type { Finding } from "../../diagnostics/finding.ts";
import { placeOf, processLost, type Rule } from "../model.ts";

export const sharedFate: Rule = ({ topics, manifest }) =>
  [...topics.values()].flatMap(({ name, settings, publishers, subscribers }): Finding[] => {
    if (!manifest || settings?.entry.failsafe === undefined) return [];
    for (const subscriber of subscribers) {
      const publisher = publishers.find(
        ({ node }) => node.process === subscriber.node.process && node !== subscriber.node,
      );
      if (!publisher || [publisher, subscriber].some(({ node }) => processLost(node, manifest))) continue;
      const message =
        `the failsafe of \`${name}\` cannot reach \`${subscriber.node.name}\` if \`${publisher.node.name}\` hangs or crashes, ` +
        `because both are in the process \`${publisher.node.process}\`; give one of them another \`process\``;
      const related = [{ at: placeOf(subscriber), message: "the subscriber" }];
      return [{ code: "shared-fate", message, at: manifest.key(["topics", settings.key, "failsafe"]), related }];
    }
    return [];
  });
