import type { Finding } from "../../diagnostics/finding.ts";
import type { Rule } from "../model.ts";

/** After an `await`, a realtime tick would go on out of order, in some other node's time. */
export const asyncTick: Rule = ({ nodes, manifest }) =>
  nodes.flatMap(({ name, code, schedule }): Finding[] => {
    const at = code?.read.asyncTick;
    if (
      !at ||
      schedule.execution !== "realtime" ||
      code.read.findings.length > 0 ||
      manifest?.damaged("nodes", name, "execution")
    )
      return [];
    return [
      { code: "invalid-value", message: 'a realtime tick cannot be async; give the node `execution: "async_io"`', at },
    ];
  });
