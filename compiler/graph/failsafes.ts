/** Checks each failsafe against its topic's type, and encodes it. */
import { encodeWritten, UnknownField } from "../../runtime/core/codec/from-written.ts";
import { Misfit } from "../../runtime/core/codec/misfit.ts";
import { durationNs } from "../../schema/options.ts";
import type { Written } from "../../schema/params.ts";
import type { TopicPlan } from "../../schema/plan.ts";
import { type Shape, typeName } from "../../schema/shape.ts";
import { type Finding, replaceWith } from "../diagnostics/finding.ts";
import type { Graph } from "./model.ts";

export type Failsafes = Map<string, NonNullable<TopicPlan["failsafe"]>>;

/** The encoder stops at the first field that does not fit, so each field is tried alone. */
function encodeAll(shape: Shape, written: Written): { bytes?: Buffer; misfits: Misfit[] } {
  try {
    return { bytes: encodeWritten(shape, written).bytes, misfits: [] };
  } catch (misfit) {
    if (!(misfit instanceof Misfit)) throw misfit;
    const isRecord = shape.kind === "message" && typeof written === "object" && written && "table" in written;
    const fields = isRecord ? Object.entries(written.table) : [];
    if (fields.length < 2) return { misfits: [misfit] };
    return { misfits: fields.flatMap(([field, value]) => encodeAll(shape, { table: { [field]: value } }).misfits) };
  }
}

export function resolveFailsafes({ topics, manifest }: Graph): { failsafes: Failsafes; findings: Finding[] } {
  const [failsafes, findings]: [Failsafes, Finding[]] = [new Map(), []];
  for (const { name, settings, reference } of topics.values()) {
    if (!manifest || !settings) continue;
    const { failsafe, timeout } = settings.entry;
    const path = ["topics", settings.key];
    if ((failsafe === undefined) !== (timeout === undefined)) {
      const [given, needed] = timeout === undefined ? ["failsafe", "timeout"] : ["timeout", "failsafe"];
      const message = `the topic \`${name}\` has a \`${given}\`, so it needs a \`${needed}\``;
      if (!manifest.damaged(...path) && !manifest.damaged(...path, needed))
        findings.push({ code: "missing-key", message, at: manifest.table(path) });
    }
    if (failsafe === undefined || !reference?.shape) continue;
    const { bytes, misfits } = encodeAll(reference.shape, manifest.written([...path, "failsafe"]));
    if (bytes) {
      const used = bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
      failsafes.set(name, { timeoutNs: durationNs(timeout) ?? 0, bytes: used.toString("base64") });
    }
    const type = typeName(reference.shape);
    const related = [{ at: reference.declaredAt, message: `the topic carries ${type}` }];
    for (const misfit of misfits) {
      const inner = [...path, "failsafe", ...misfit.path];
      if (misfit instanceof UnknownField) {
        const at = manifest.key(inner);
        findings.push({
          code: "unknown-key",
          message: misfit.explain(type),
          at,
          related,
          fix: replaceWith(at, misfit.suggestion),
        });
      } else
        findings.push({
          code: "invalid-value",
          message: misfit.explain("failsafe"),
          at: manifest.value(inner),
          related,
        });
    }
  }
  return { failsafes, findings };
}
