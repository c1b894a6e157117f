/** Builders for the schemas of the files that users write. Each takes the key's description first. */
import { type Static, type TOptional, type TProperties, type TSchema, type TUnsafe, Type } from "@sinclair/typebox";
import { NAME_PATTERN, NAME_RULE, TOPIC_PATTERN, TOPIC_RULE } from "../names.ts";
import { DURATION_PATTERN, DURATION_RULE } from "../options.ts";

/** Further JSON Schema keywords. `patternErrorMessage` and `deprecationMessage` are ones that editors know too. */
type Extra = Readonly<Record<string, unknown>>;
export interface Key<Value> extends TOptional<TUnsafe<Value>> {}
type Mandatory<Schema extends TSchema> = TUnsafe<Static<Schema>>;

/** Keys are optional unless they say otherwise. */
const key = <Value>(description: string, schema: Extra): Key<Value> =>
  Type.Optional(Type.Unsafe<Value>({ description, ...schema })) as Key<Value>;

const plain = (schema: TSchema): Extra => JSON.parse(JSON.stringify(schema)) as Extra;
const undescribed = (schema: TSchema): Extra => ({ ...plain(schema), description: schema.description || undefined });

export const required = <Schema extends TSchema>(schema: Schema): Mandatory<Schema> => Type.Unsafe(plain(schema));

export const text = (description: string, extra: Extra = {}): Key<string> =>
  key(description, { type: "string", ...extra });

export const flag = (description: string, fallback?: boolean): Key<boolean> =>
  key(description, { type: "boolean", default: fallback });

export const number = (description: string, extra: Extra = {}): Key<number> =>
  key(description, { type: "number", ...extra });

export const positive = (description: string, extra: Extra = {}): Key<number> =>
  number(description, { exclusiveMinimum: 0, ...extra });

export const nonNegative = (description: string, extra: Extra = {}): Key<number> =>
  number(description, { minimum: 0, ...extra });

export const integer = (description: string, minimum: number, extra: Extra = {}): Key<number> =>
  key(description, { type: "integer", minimum, ...extra });

export const choice = <const Option extends string>(
  description: string,
  options: readonly Option[],
  fallback?: NoInfer<Option>,
): Key<Option> => key(description, { type: "string", enum: options, default: fallback });

export const matching = (description: string, pattern: string, rule: string, extra: Extra = {}): Key<string> =>
  text(description, { pattern, patternErrorMessage: rule, ...extra });

export const path = (description: string): Key<string> => text(description, { minLength: 1 });
export const duration = (description: string): Key<string> => matching(description, DURATION_PATTERN, DURATION_RULE);
export const topic = (description: string): Key<string> => matching(description, TOPIC_PATTERN, TOPIC_RULE);
export const name = (description: string, extra?: Extra): Key<string> =>
  matching(description, NAME_PATTERN, NAME_RULE, extra);

export const list = <Item extends TSchema>(description: string, item: Item, extra: Extra = {}): Key<Static<Item>[]> =>
  key(description, { type: "array", items: undescribed(item), ...extra });

export const texts = (description: string): Key<string[]> => list(description, text(""));

export const vector = (
  description: string,
  length: number,
  item: TSchema = number(""),
  extra: Extra = {},
): Key<number[]> =>
  key(description, { type: "array", items: undescribed(item), minItems: length, maxItems: length, ...extra });

export const anything = (description: string): Key<unknown> => key(description, {});

/** A table with these keys, and no others unless `extra` allows them. */
export const table = <Keys extends TProperties>(description: string, keys: Keys, extra: Extra = {}) => {
  const object = Type.Object(keys, { additionalProperties: false });
  return key<Static<typeof object>>(description, { ...plain(object), ...extra });
};

/** A table whose keys the user chooses. */
export const named = <Value extends TSchema>(
  description: string,
  value: Value,
  names?: TSchema,
): Key<Record<string, Static<Value>>> =>
  key(description, {
    type: "object",
    propertyNames: names && undescribed(names),
    additionalProperties: undescribed(value),
  });

/**
 * A value of any of these JSON types. Each keyword applies to one type alone, so the merged schema needs no `anyOf`,
 * whose errors nobody can read. An `enum` would bind every type, so it is made conditional.
 */
export function either<Forms extends TSchema[]>(description: string, ...forms: Forms): Key<Static<Forms[number]>> {
  const schemas = forms.map(plain);
  const { enum: options, description: _, ...merged } = Object.assign({}, ...schemas) as Extra;
  // biome-ignore lint/suspicious/noThenProperty: `then` is the JSON Schema keyword.
  const conditional = options ? { if: { type: "string" }, then: { enum: options } } : {};
  return key(description, { ...merged, type: schemas.map((schema) => schema.type), ...conditional });
}

export const document = <Schema extends TSchema>(title: string, schema: Schema): Mandatory<Schema> =>
  Type.Unsafe({ $schema: "http://json-schema.org/draft-07/schema#", title, ...plain(schema) });
