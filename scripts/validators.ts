/** Precompiles the schemas, so that a check loads no ajv. */
import { writeFileSync } from "node:fs";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";
import { SCHEMAS } from "./schemas.ts";

export function writeValidators(): void {
  const ajv = new Ajv({
    allErrors: true,
    verbose: true,
    messages: false,
    ownProperties: true,
    strictTypes: false,
    allowUnionTypes: true,
    keywords: ["patternErrorMessage", "deprecationMessage"],
    code: { source: true, esm: true },
  });
  for (const [name, schema] of Object.entries(SCHEMAS)) ajv.addSchema(schema, name);
  const code = standalone(ajv, Object.fromEntries(Object.keys(SCHEMAS).map((name) => [name, name])));
  // The only helper that it asks for counts characters, and our only length is a minimum of one.
  writeFileSync(
    "compiler/validate/validators.js",
    code.replace(/require\("ajv\/dist\/runtime\/ucs2length"\)\.default/g, "((text) => text.length)"),
  );
}
