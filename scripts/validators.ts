/** Precompiles the schemas, so that a check loads no ajv. */
import { writeFileSync } from "node:fs";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";
import { type JsonSchema, SCHEMAS } from "./schemas.ts";

/** Tables that a schema repeats become references, so that each is compiled once. */
function withSharedTables(schema: JsonSchema): object {
  const counts = new Map<string, number>();
  JSON.stringify(schema, (_, part: JsonSchema) => {
    if (part?.properties) counts.set(JSON.stringify(part), (counts.get(JSON.stringify(part)) ?? 0) + 1);
    return part;
  });
  const shared = [...counts].flatMap(([text, count]) => (count > 1 ? text : []));
  const referring = (_: string, part: unknown): unknown => {
    const index = shared.indexOf(JSON.stringify(part));
    return index < 0 ? part : { $ref: `#/definitions/${index}` };
  };
  const definitions = Object.fromEntries(shared.map((text, index) => [index, JSON.parse(text)]));
  return { ...JSON.parse(JSON.stringify(schema, referring)), definitions };
}

export function writeValidators(): void {
  const ajv = new Ajv({
    allErrors: true,
    verbose: true,
    messages: false,
    ownProperties: true,
    inlineRefs: false,
    strictTypes: false,
    allowUnionTypes: true,
    keywords: ["patternErrorMessage", "deprecationMessage"],
    code: { source: true, esm: true },
  });
  // The keys of params.yaml come from the nodes, so its general schema has nothing for a validator to check.
  const keyed = Object.entries(SCHEMAS).filter(([, schema]) => schema.properties);
  for (const [name, schema] of keyed) ajv.addSchema(withSharedTables(schema), name);
  const code = standalone(ajv, Object.fromEntries(keyed.map(([name]) => [name, name])));
  // The only helper that it asks for counts characters, and our only length is a minimum of one.
  writeFileSync(
    "compiler/validate/validators.js",
    code.replace(/require\("ajv\/dist\/runtime\/ucs2length"\)\.default/g, "((text) => text.length)"),
  );
}
