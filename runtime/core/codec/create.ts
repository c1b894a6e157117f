import {
  isNumberKind,
  layoutOf,
  type NumberKind,
  type SequenceShape,
  type Shape,
  typeName,
} from "../../../schema/shape.ts";
import { codecOf, type Stamper } from "./codec.ts";
import { Memory } from "./memory.ts";
import { asError, Misfit, within } from "./misfit.ts";
import { TYPED_ARRAYS } from "./scalars.ts";

/** Leaves timestamps at zero, for the send that follows to fill in. */
export const NO_STAMP: Stamper = { stamp: (view, at) => view.setBigUint64(at, 0n, true) };

const scratch = new Memory(new ArrayBuffer(8));

function completeSequence(shape: SequenceShape, given: unknown): unknown {
  const max = shape.kind === "array" ? shape.length : shape.max;
  const items = given as ArrayLike<unknown>;
  if (typeof given !== "object" || given === null || !(items.length <= max))
    throw new Misfit(`at most ${max} items`, given);
  const length = shape.kind === "array" ? max : items.length;
  const Typed = isNumberKind(shape.of.kind) ? TYPED_ARRAYS[shape.of.kind as NumberKind] : undefined;
  const whole = (Typed ? new Typed(length) : []) as unknown[];
  if (Typed && items instanceof Typed) {
    (whole as unknown as Uint8Array).set(items as Uint8Array);
    return whole;
  }
  for (let index = 0; index < length; index++) {
    try {
      // A typed array would wrap or zero what does not fit, and `send` could no longer tell.
      if (Typed && items[index] !== undefined) codecOf(shape.of).encode(scratch, 0, items[index], NO_STAMP);
      whole[index] = complete(shape.of, items[index]);
    } catch (thrown) {
      throw within(thrown, index);
    }
  }
  return whole;
}

/** `given`, with zeros wherever it has nothing. Throws a Misfit. */
export function complete(shape: Shape, given: unknown): unknown {
  if (given === undefined) return codecOf(shape).zero();
  if (shape.kind === "array" || shape.kind === "list") return completeSequence(shape, given);
  if (shape.kind !== "message") return given;
  if (typeof given !== "object" || given === null) throw new Misfit("an object", given);
  const whole = codecOf(shape).zero() as Record<string, unknown>;
  for (const [name, field] of shape.fields) {
    // Inherited members, such as `toString`, are not given.
    const part = name in Object.prototype && !Object.hasOwn(given, name) ? undefined : Reflect.get(given, name);
    try {
      if (part !== undefined) whole[name] = complete(field, part);
    } catch (thrown) {
      throw within(thrown, name);
    }
  }
  return whole;
}

export function createValue(shape: Shape, partial: unknown): unknown {
  try {
    return complete(shape, partial);
  } catch (thrown) {
    throw asError(thrown, typeName(shape));
  }
}

/** A buffer for one message. */
export const memoryFor = (shape: Shape): Memory => new Memory(new ArrayBuffer(layoutOf(shape).size));
