/** The types of ports and of message fields. */
import {
  arrayShape,
  dynamicShape,
  enumerationShape,
  type Field,
  listShape,
  messageShape,
  type ScalarKind,
  type Shape,
  textShape,
} from "../../schema/shape.ts";
import { createValue } from "./codec/create.ts";

declare const types: unique symbol;

/** A type that reads as `Value`, is written as `Input`, and reads as `Many` in an array or a list. */
export interface FieldType<Value = unknown, Input = Value, Many = Value[]> {
  readonly shape: Shape;
  readonly [types]?: { value: Value; input: Input; many: Many };
}

export type AnyType = FieldType<unknown, unknown, unknown>;
/** What a subscriber receives. */
export type ValueOf<Type extends AnyType> = NonNullable<Type[typeof types]>["value"];
/** What a publisher may send. */
export type InputOf<Type extends AnyType> = NonNullable<Type[typeof types]>["input"];

type Fields = Readonly<Record<string, AnyType>>;
type Flat<Members> = { [Name in keyof Members]: Members[Name] } & {};
type Stamp<F extends Fields> = F extends { timestamp_ns: FieldType<bigint, bigint, BigUint64Array> }
  ? "timestamp_ns"
  : never;
type MessageValue<F extends Fields> = Flat<{ -readonly [Name in keyof F]: ValueOf<F[Name]> }>;
type MessageInput<F extends Fields> = Flat<
  { [Name in Exclude<keyof F, Stamp<F>>]: InputOf<F[Name]> } & { [Name in Stamp<F>]?: bigint }
>;
type Sequence<Item extends AnyType> = FieldType<
  NonNullable<Item[typeof types]>["many"],
  InputOf<Item> extends number | bigint ? ArrayLike<InputOf<Item>> : readonly InputOf<Item>[]
>;

/** Any part of a value, at any depth, may be left out. */
export type Draft<Input> = Input extends string | ArrayLike<number | bigint>
  ? Input
  : Input extends readonly (infer Item)[]
    ? readonly Draft<Item>[]
    : Input extends object
      ? { [Name in keyof Input]?: Draft<Input[Name]> }
      : Input;

export interface MessageType<Value, Input> extends FieldType<Value, Input> {
  readonly name: string;
  /** A whole value, with zeros wherever `partial` has nothing. */
  create(partial?: Draft<Input>): Value;
}

const scalar = <Value, Many>(kind: ScalarKind): FieldType<Value, Value, Many> => ({ shape: { kind } });

export const bool: FieldType<boolean> = scalar("bool");
export const u8: FieldType<number, number, Uint8Array> = scalar("u8");
export const i8: FieldType<number, number, Int8Array> = scalar("i8");
export const u16: FieldType<number, number, Uint16Array> = scalar("u16");
export const i16: FieldType<number, number, Int16Array> = scalar("i16");
export const u32: FieldType<number, number, Uint32Array> = scalar("u32");
export const i32: FieldType<number, number, Int32Array> = scalar("i32");
export const u64: FieldType<bigint, bigint, BigUint64Array> = scalar("u64");
export const i64: FieldType<bigint, bigint, BigInt64Array> = scalar("i64");
export const f32: FieldType<number, number, Float32Array> = scalar("f32");
export const f64: FieldType<number, number, Float64Array> = scalar("f64");

export function shapeOf(type: unknown, role: string): Shape {
  const shape = (type as Partial<AnyType> | undefined)?.shape;
  if (typeof shape?.kind !== "string") throw new TypeError(`${role} must be a type, such as f64 or a message`);
  return shape;
}

/** UTF-8 text of at most `maxBytes`. */
export function text(maxBytes: number): FieldType<string> {
  return { shape: textShape(maxBytes) };
}

/** Exactly `length` items. */
export function array<Item extends AnyType>(item: Item, length: number): Sequence<Item> {
  return { shape: arrayShape(shapeOf(item, "an array's item"), length) };
}

/** Up to `max` items. Only those in use are copied. */
export function list<Item extends AnyType>(item: Item, max: number): Sequence<Item> {
  return { shape: listShape(shapeOf(item, "a list's item"), max) };
}

/** One of these names. */
export function enumeration<const Name extends string>(names: readonly Name[]): FieldType<Name> {
  return { shape: enumerationShape(names) };
}

/** Any JSON-like value, carried as MessagePack in at most `maxBytes` (64 KiB by default). `Value` is taken on trust. */
export function dynamic<Value = unknown>(maxBytes?: number): FieldType<Value> {
  return { shape: dynamicShape(maxBytes) };
}

/** A record of named fields. `helpers` become members of the type. */
export function message<F extends Fields, Helpers extends object = object>(
  name: string,
  fields: F,
  helpers?: Helpers,
): MessageType<MessageValue<F>, MessageInput<F>> & Helpers {
  const members = Object.entries(fields).map(([field, type]): Field => [field, shapeOf(type, `${name}.${field}`)]);
  const shape = messageShape(name, members);
  const create = (partial?: unknown) => createValue(shape, partial) as MessageValue<F>;
  return { create, ...(helpers as Helpers), name, shape };
}
