import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { generatedFiles } from "../../scripts/generated.ts";
import { SCHEMAS } from "../../scripts/schemas.ts";

test.each(Object.entries(generatedFiles()))("%s is what `npm run generate` writes", (path, text) => {
  expect(readFileSync(path, "utf8")).toBe(text);
});

test.each(Object.entries(SCHEMAS))("the %s schema is draft-07, and describes every key", (_, schema) => {
  expect([schema.$schema, new Ajv().validateSchema(schema)]).toEqual(["http://json-schema.org/draft-07/schema#", true]);
  const undescribed = (table, path = ""): string[] => [
    ...Object.entries(table.properties ?? {}).flatMap(([key, inner]) => [
      ...(inner.description ? [] : [path + key]),
      ...undescribed(inner, `${path}${key}.`),
    ]),
    ...[table.items, table.additionalProperties].filter(Boolean).flatMap((inner) => undescribed(inner, `${path}*.`)),
  ];
  expect(undescribed(schema)).toEqual([]);
});
