/** What a message looks like, as plain data. The compiler and the runtime build shapes with the same functions. */

export const SCALAR_SIZES = {
  bool: 1,
  u8: 1,
  i8: 1,
  u16: 2,
  i16: 2,
  u32: 4,
  i32: 4,
  f32: 4,
  u64: 8,
  i64: 8,
  f64: 8,
} as const;

export type ScalarKind = keyof typeof SCALAR_SIZES;
export type NumberKind = Exclude<ScalarKind, "bool">;
export type Field = readonly [name: string, shape: Shape];
export type MessageShape = { readonly kind: "message"; readonly name: string; readonly fields: readonly Field[] };
export type SequenceShape =
  | { readonly kind: "array"; readonly of: Shape; readonly length: number }
  | { readonly kind: "list"; readonly of: Shape; readonly max: number };

export type Shape =
  | { readonly kind: ScalarKind }
  | { readonly kind: "text"; readonly max: number }
  | { readonly kind: "dynamic"; readonly max: number }
  | { readonly kind: "enumeration"; readonly names: readonly string[] }
  | SequenceShape
  | MessageShape;

export const MAX_MESSAGE_BYTES = 256 * 2 ** 20;
export const MAX_FIELDS = 4096;
export const MAX_DEPTH = 32;
export const DEFAULT_DYNAMIC_BYTES = 64 * 2 ** 10;
export const STAMP_FIELD = "timestamp_ns";
const IDENTIFIER = /^[A-Za-z_][A-Za-z0-9_]{0,127}$/;

export class ShapeError extends TypeError {
  /** The message field at fault, if it is one. */
  readonly field: string | undefined;
  readonly pastLimit: boolean;

  constructor(message: string, details: { field?: string; pastLimit?: boolean } = {}) {
    super(message);
    this.field = details.field;
    this.pastLimit = details.pastLimit ?? false;
  }
}

export interface Layout {
  readonly size: number;
  readonly align: number;
  /** Where each field of a message starts. For an array, a list or a dynamic value: where the items start. */
  readonly offsets: readonly number[];
  readonly depth: number;
  readonly fieldCount: number;
}

const layouts = new WeakMap<Shape, Layout>();
const roundUp = (size: number, unit: number): number => Math.ceil(size / unit) * unit;
const leaf = (size: number, align: number): Layout => ({ size, align, offsets: [0], depth: 0, fieldCount: 0 });

/** The layout that a C compiler would choose. A list is a u32 count and then room for all its items. */
export function layoutOf(shape: Shape): Layout {
  let layout = layouts.get(shape);
  if (!layout) {
    layout = measure(shape);
    layouts.set(shape, layout);
  }
  return layout;
}

function measure(shape: Shape): Layout {
  switch (shape.kind) {
    case "text":
      return leaf(shape.max, 1);
    case "enumeration":
      return shape.names.length > 256 ? leaf(2, 2) : leaf(1, 1);
    case "dynamic":
      return { ...leaf(roundUp(4 + shape.max, 4), 4), offsets: [4] };
    case "array": {
      const item = layoutOf(shape.of);
      return { ...item, size: item.size * shape.length, offsets: [0], depth: item.depth + 1 };
    }
    case "list": {
      const item = layoutOf(shape.of);
      const align = Math.max(4, item.align);
      const size = roundUp(align + item.size * shape.max, align);
      return { ...item, size, align, offsets: [align], depth: item.depth + 1 };
    }
    case "message": {
      const offsets: number[] = [];
      let [size, align, depth, fieldCount] = [0, 1, 0, 0];
      for (const [, field] of shape.fields) {
        const inner = layoutOf(field);
        size = roundUp(size, inner.align);
        offsets.push(size);
        size += inner.size;
        align = Math.max(align, inner.align);
        depth = Math.max(depth, inner.depth);
        fieldCount += 1 + inner.fieldCount;
      }
      return { size: roundUp(size, align), align, offsets, depth: depth + 1, fieldCount };
    }
    default:
      return leaf(SCALAR_SIZES[shape.kind], SCALAR_SIZES[shape.kind]);
  }
}

export const isNumberKind = (kind: Shape["kind"]): kind is NumberKind => kind !== "bool" && kind in SCALAR_SIZES;

/** Two types match when these do. The constructors below fix the order of keys. */
export const describe = (shape: Shape): string => JSON.stringify(shape);

/** The type as a user would write it. */
export function typeName(shape: Shape): string {
  switch (shape.kind) {
    case "message":
      return shape.name;
    case "text":
      return `text(${shape.max})`;
    case "dynamic":
      return shape.max === DEFAULT_DYNAMIC_BYTES ? "dynamic" : `dynamic(${shape.max})`;
    case "enumeration":
      return `enumeration(${shape.names.join(", ")})`;
    case "array":
      return `array(${typeName(shape.of)}, ${shape.length})`;
    case "list":
      return `list(${typeName(shape.of)}, ${shape.max})`;
    default:
      return shape.kind;
  }
}

function count(what: string, value: unknown): number {
  if (typeof value === "number" && Number.isSafeInteger(value) && value >= 1) return value;
  throw new ShapeError(`${what} must be a whole number of at least 1, not ${String(value)}`);
}

function withinLimits<S extends Shape>(shape: S): S {
  const { size, depth, fieldCount } = layoutOf(shape);
  const excess =
    (size > MAX_MESSAGE_BYTES && `takes ${size} bytes, and the limit is ${MAX_MESSAGE_BYTES}`) ||
    (depth > MAX_DEPTH && `is nested deeper than the limit of ${MAX_DEPTH} levels`) ||
    (fieldCount > MAX_FIELDS && `has ${fieldCount} fields, nested ones included, and the limit is ${MAX_FIELDS}`);
  if (excess) throw new ShapeError(`${typeName(shape)} ${excess}`, { pastLimit: true });
  return shape;
}

export const textShape = (max: unknown): Shape => withinLimits({ kind: "text", max: count("a text's size", max) });

export const dynamicShape = (max: unknown = DEFAULT_DYNAMIC_BYTES): Shape =>
  withinLimits({ kind: "dynamic", max: count("a dynamic value's size", max) });

export const arrayShape = (of: Shape, length: unknown): Shape =>
  withinLimits({ kind: "array", of, length: count("an array's length", length) });

export const listShape = (of: Shape, max: unknown): Shape =>
  withinLimits({ kind: "list", of, max: count("a list's maximum", max) });

export function enumerationShape(names: unknown): Shape {
  if (!Array.isArray(names) || names.length === 0 || !names.every((name) => typeof name === "string")) {
    throw new ShapeError("an enumeration needs a list of one or more names");
  }
  if (names.length > MAX_FIELDS)
    throw new ShapeError(`an enumeration may have ${MAX_FIELDS} names`, { pastLimit: true });
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated !== undefined) throw new ShapeError(`the enumeration has "${repeated}" twice`);
  return { kind: "enumeration", names: [...names] };
}

export function messageShape(name: unknown, fields: readonly Field[]): MessageShape {
  // Names become identifiers in every language that the message reaches.
  const rule = "use letters, digits and _, and do not start with a digit";
  if (typeof name !== "string" || !IDENTIFIER.test(name)) {
    throw new ShapeError(`${JSON.stringify(name)} cannot name a message: ${rule}`);
  }
  for (const [field] of fields) {
    if (!IDENTIFIER.test(field) || field === "__proto__") {
      throw new ShapeError(`${JSON.stringify(field)} cannot name a field: ${rule}`, { field });
    }
  }
  return withinLimits({ kind: "message", name, fields });
}

export const isStamp = ([name, shape]: Field): boolean => name === STAMP_FIELD && shape.kind === "u64";

/** Where two shapes of the same name first part, for an error message. */
export function firstDifference(left: Shape, right: Shape, path = ""): string | undefined {
  if (describe(left) === describe(right)) return undefined;
  if (left.kind === "message" && right.kind === "message" && left.name === right.name) {
    for (let index = 0; index < Math.max(left.fields.length, right.fields.length); index++) {
      const [ours, theirs] = [left.fields[index], right.fields[index]];
      if (!ours || !theirs) return `only one has the field \`${path}${(ours ?? theirs)?.[0]}\``;
      if (ours[0] !== theirs[0]) return `one has \`${path}${ours[0]}\` where the other has \`${path}${theirs[0]}\``;
      const inner = firstDifference(ours[1], theirs[1], `${path}${ours[0]}.`);
      if (inner) return inner;
    }
  }
  if ("of" in left && "of" in right && typeName(left) === typeName(right))
    return firstDifference(left.of, right.of, path);
  return `\`${path.slice(0, -1)}\` is ${typeName(left)} in one and ${typeName(right)} in the other`;
}

/** A shape from JSON that came from outside the process. Code is generated from shapes, so nothing is taken on trust. */
export function parseShape(json: unknown): Shape {
  const { kind, max, length, of, names, name, fields } = (json ?? {}) as Record<string, unknown>;
  switch (kind) {
    case "text":
      return textShape(max);
    case "dynamic":
      return dynamicShape(max);
    case "enumeration":
      return enumerationShape(names);
    case "array":
      return arrayShape(parseShape(of), length);
    case "list":
      return listShape(parseShape(of), max);
    case "message":
      return messageShape(
        name,
        (fields as [unknown, unknown][]).map(([field, shape]) => [String(field), parseShape(shape)]),
      );
    default:
      if (typeof kind === "string" && Object.hasOwn(SCALAR_SIZES, kind)) return { kind: kind as ScalarKind };
      throw new ShapeError(`${JSON.stringify(kind)} is not a kind of type that this release knows`);
  }
}
