/** How each scalar is checked, written and read, as source text for the generated codecs. */
import type { NumberKind, ScalarKind } from "../../../schema/shape.ts";

export const TYPED_ARRAYS = {
  u8: Uint8Array,
  i8: Int8Array,
  u16: Uint16Array,
  i16: Int16Array,
  u32: Uint32Array,
  i32: Int32Array,
  u64: BigUint64Array,
  i64: BigInt64Array,
  f32: Float32Array,
  f64: Float64Array,
} as const satisfies Record<NumberKind, unknown>;

export interface ScalarCode {
  /** A test of `x`. */
  fits: string;
  wanted: string;
  /** Statement and expression over the DataView `d`. */
  write(at: string): string;
  read(at: string): string;
  zero: string;
}

const accessor = (type: string, fits: string, wanted: string, zero = "0"): ScalarCode => ({
  fits,
  wanted,
  write: (at) => `d.set${type}(${at}, x, true);`,
  read: (at) => `d.get${type}(${at}, true)`,
  zero,
});

const whole = (type: string, narrowed: string, min: number, max: number): ScalarCode =>
  accessor(type, `typeof x === "number" && x === (${narrowed})`, `a whole number from ${min} to ${max}`);

const big = (type: string, min: bigint, max: bigint): ScalarCode =>
  accessor(type, `typeof x === "bigint" && x >= ${min}n && x <= ${max}n`, `a bigint from ${min} to ${max}`, "0n");

export const SCALARS: Readonly<Record<ScalarKind, ScalarCode>> = {
  bool: {
    fits: `typeof x === "boolean"`,
    wanted: "true or false",
    write: (at) => `d.setUint8(${at}, x ? 1 : 0);`,
    read: (at) => `d.getUint8(${at}) !== 0`,
    zero: "false",
  },
  u8: whole("Uint8", "x & 0xff", 0, 255),
  i8: whole("Int8", "x << 24 >> 24", -128, 127),
  u16: whole("Uint16", "x & 0xffff", 0, 65535),
  i16: whole("Int16", "x << 16 >> 16", -32768, 32767),
  u32: whole("Uint32", "x >>> 0", 0, 2 ** 32 - 1),
  i32: whole("Int32", "x | 0", -(2 ** 31), 2 ** 31 - 1),
  u64: big("BigUint64", 0n, 2n ** 64n - 1n),
  i64: big("BigInt64", -(2n ** 63n), 2n ** 63n - 1n),
  // Rounding is expected, but a finite number must not become Infinity.
  f32: accessor(
    "Float32",
    `typeof x === "number" && (Math.abs(Math.fround(x)) !== Infinity || Math.abs(x) === Infinity)`,
    "a number within the range of f32",
  ),
  f64: accessor("Float64", `typeof x === "number"`, "a number"),
};
