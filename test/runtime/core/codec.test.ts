import { execFileSync } from "node:child_process";
import fc from "fast-check";
import * as h from "horus-ts";
import { CmdVel, LaserScan } from "horus-ts/msgs";
import { describe, expect, onTestFinished, test } from "vitest";
import { codecOf } from "../../../runtime/core/codec/codec.ts";
import { memoryFor, NO_STAMP } from "../../../runtime/core/codec/create.ts";
import { TYPED_ARRAYS } from "../../../runtime/core/codec/scalars.ts";
import { describe as describeShape, layoutOf, parseShape } from "../../../schema/shape.ts";
import { Project } from "../../support/project.ts";

const SCALARS = {
  bool: fc.boolean(),
  u8: fc.nat(255),
  i8: fc.integer({ min: -128, max: 127 }),
  u16: fc.nat(65535),
  i16: fc.integer({ min: -32768, max: 32767 }),
  u32: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
  i32: fc.integer(),
  u64: fc.bigInt(0n, 2n ** 64n - 1n),
  i64: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  f32: fc.float(),
  f64: fc.double(),
};

const { type: anyType } = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 3, depthSize: "small" },
    fc.constantFrom(...Object.entries(h).flatMap(([name, type]) => (name in SCALARS ? [type] : []))),
    fc.integer({ min: 1, max: 20 }).map(h.text),
    fc.constantFrom(2, 300).map((count) => h.enumeration(Array.from({ length: count }, (_, index) => `n${index}`))),
    fc.tuple(tie("type"), fc.integer({ min: 1, max: 3 })).map(([item, length]) => h.array(item, length)),
    fc.tuple(tie("type"), fc.integer({ min: 1, max: 3 })).map(([item, max]) => h.list(item, max)),
    fc
      .tuple(fc.constantFrom(h.u8, h.f32, h.i64), fc.constantFrom(h.array, h.list))
      .map(([item, many]) => many(item, 150)),
    fc
      .array(tie("type"), { minLength: 1, maxLength: 5 })
      .map((fields) => h.message("M", Object.fromEntries(fields.map((field, index) => [`f${index}`, field])))),
  ),
}));

function valuesOf(shape) {
  if (shape.kind in SCALARS) return SCALARS[shape.kind];
  if (shape.kind === "enumeration") return fc.constantFrom(...shape.names);
  if (shape.kind === "text") {
    return fc
      .string({ unit: "binary", maxLength: Math.floor(shape.max / 4) })
      .map((text) => text.replaceAll("\0", "").padEnd(Math.min(1, shape.max), "a"));
  }
  if (shape.kind === "message")
    return fc.record(Object.fromEntries(shape.fields.map(([name, field]) => [name, valuesOf(field)])), {
      noNullPrototype: true,
    });
  const items = fc.array(valuesOf(shape.of), {
    minLength: shape.length ?? 0,
    maxLength: shape.length ?? shape.max,
    size: "max",
  });
  return shape.of.kind in TYPED_ARRAYS ? items.map((each) => TYPED_ARRAYS[shape.of.kind].from(each)) : items;
}

let topics = 0;
function topicOf(type) {
  const topic = new h.Topic(`t${topics++}`, type, { capacity: 2 });
  onTestFinished(() => topic.close());
  return topic;
}

test("any value of any type comes back the same, by every way of reading", () => {
  const cases = anyType.chain((inner) => {
    const type = h.message("Outer", { inner });
    return fc.tuple(fc.constant(type), fc.array(valuesOf(type.shape), { minLength: 3, maxLength: 3 }));
  });
  fc.assert(
    fc.property(cases, ([type, values]) => {
      const topic = new h.Topic(`t${topics++}`, type, { capacity: 2 });
      const target = type.create();
      for (const value of values) {
        for (const read of [() => topic.recv(), () => topic.recvInto(target) && target, () => topic.recvView()]) {
          topic.send(value);
          expect(read()).toEqual(value);
          expect(topic.latest()).toEqual(value);
        }
        expect(type.create(value)).toEqual(value);
      }
      topic.close();
      expect(describeShape(parseShape(JSON.parse(describeShape(type.shape))))).toBe(describeShape(type.shape));
    }),
    { seed: 11, numRuns: 200 },
  );
});

test("layouts are those that the C compiler gives", () => {
  const types = [
    CmdVel,
    LaserScan,
    ...fc
      .sample(anyType, { seed: 12, numRuns: 80 })
      .map((inner) => h.message("Outer", { tag: h.u8, inner, end: h.bool })),
  ];
  const declare = (shape, name) => {
    if (shape.kind === "array") return declare(shape.of, `${name}[${shape.length}]`);
    if (shape.kind === "text") return `char ${name}[${shape.max}]`;
    if (shape.kind === "list") return `struct { uint32_t count; ${declare(shape.of, `items[${shape.max}]`)}; } ${name}`;
    if (shape.kind === "message")
      return `struct { ${shape.fields.map(([field, inner]) => `${declare(inner, field)};`).join(" ")} } ${name}`;
    if (shape.kind === "enumeration") return `${shape.names.length > 256 ? "uint16_t" : "uint8_t"} ${name}`;
    return `${{ bool: "bool", f32: "float", f64: "double" }[shape.kind] ?? `${shape.kind[0] === "u" ? "u" : ""}int${shape.kind.slice(1)}_t`} ${name}`;
  };
  const lines = types.map(({ shape }, index) => {
    const facts = [`sizeof(T${index})`, ...shape.fields.map(([name]) => `offsetof(T${index}, ${name})`)];
    return `typedef ${declare(shape, `T${index}`)}; printf("${facts.map(() => "%zu").join(" ")}\\n", ${facts.join(", ")});`;
  });
  const project = new Project({
    "layout.cpp": `#include <cstddef>\n#include <cstdint>\n#include <cstdio>\nint main() {\n${lines.join("\n")}\n}`,
  });
  execFileSync("c++", ["layout.cpp", "-o", "layout"], { cwd: project.dir });
  const ours = types.map(({ shape }) => [layoutOf(shape).size, ...layoutOf(shape).offsets].join(" "));
  expect(execFileSync(project.path("layout"), { encoding: "utf8" }).trim().split("\n")).toEqual(ours);
  expect(ours.slice(0, 2)).toEqual(["16 0 8", "8224 0 8196 8200 8204 8208 8212 8216 8220"]);
});

test("bytes are little-endian, and text is padded with NULs", () => {
  const { shape } = h.message("M", {
    a: h.u16,
    name: h.text(4),
    mode: h.enumeration(["x", "y"]),
    b: h.list(h.i16, 2),
    c: h.f32,
  });
  const memory = memoryFor(shape);
  memory.bytes.fill(0xee, 2, 6);
  codecOf(shape).encode(memory, 0, { a: 0x0102, name: "é", mode: "y", b: [-2], c: 1 }, NO_STAMP);
  expect(memory.bytes.toString("hex")).toBe(["0201", "c3a90000", "0100", "01000000", "feff0000", "0000803f"].join(""));
});

describe("a value that does not fit names its field, and is not sent", () => {
  test.each([
    [h.u8, 256, "must be a whole number from 0 to 255, not 256"],
    [h.i32, 1.5, "must be a whole number from -2147483648 to 2147483647, not 1.5"],
    [h.u32, -1, "must be a whole number from 0 to 4294967295, not -1"],
    [h.u16, 1n, "must be a whole number from 0 to 65535, not 1n"],
    [h.u64, 1, "must be a bigint from 0 to 18446744073709551615, not 1"],
    [h.i64, 2n ** 63n, "must be a bigint from -9223372036854775808 to 9223372036854775807, not 9223372036854775808n"],
    [h.f32, 1e39, "must be a number within the range of f32, not 1e+39"],
    [h.f64, "1", 'must be a number, not "1"'],
    [h.f64, undefined, "is missing; it must be a number"],
    [h.bool, 1, "must be true or false, not 1"],
    [h.text(3), "éé", "must be text of at most 3 bytes, not 4 bytes"],
    [h.text(8), "a\0b", 'must be valid Unicode with no NUL character, not "a\\u0000b"'],
    [h.enumeration(["a", "b"]), "c", 'must be `a` or `b`, not "c"'],
    [h.array(h.f32, 3), [1, 2], "must be an array of 3 items, not 2 items"],
    [h.list(h.u8, 100), new Uint8Array(101), "must be a list of at most 100 items, not 101 items"],
    [h.dynamic(8), "too long a text", "must be at most 8 bytes as MessagePack, not 16 bytes"],
  ])("%#", (type, value, complaint) => {
    const topic = topicOf(h.message("M", { field: type }));
    expect(() => topic.send({ field: value })).toThrow(new TypeError(`M.field ${complaint}`));
    expect(topic.recv()).toBeUndefined();
  });

  test("however deep it is", () => {
    const Path = h.message("Path", { poses: h.list(h.message("Pose", { cells: h.array(h.u8, 2) }), 4) });
    const bad = { poses: [{ cells: [1, 2] }, { cells: [3, 300] }] };
    const complaint = "Path.poses[1].cells[1] must be a whole number from 0 to 255, not 300";
    expect(() => topicOf(Path).send(bad)).toThrow(complaint);
    expect(() => Path.create(bad)).toThrow(complaint);
  });
});

test("create fills in zeros, and helpers hang on the type", () => {
  const Point = h.message("Point", { x: h.f64, y: h.f64 }, { norm: ({ x, y }) => Math.hypot(x, y) });
  const All = h.message("All", {
    on: h.bool,
    id: h.u64,
    name: h.text(4),
    mode: h.enumeration(["idle", "run"]),
    at: Point,
    gains: h.array(h.f32, 2),
    path: h.list(Point, 3),
  });
  expect(All.create({ at: { y: 2 }, gains: [0.5], path: [{ x: 1 }] })).toEqual({
    on: false,
    id: 0n,
    name: "",
    mode: "idle",
    at: { x: 0, y: 2 },
    gains: new Float32Array([0.5, 0]),
    path: [{ x: 1, y: 0 }],
  });
  expect(Object.getPrototypeOf(All.create())).toBe(Object.prototype);
  expect(Point.norm(Point.create({ x: 3, y: 4 }))).toBe(5);
});

test("a timestamp that is left out, or zero, is stamped; one that is given is kept", () => {
  const Stamped = h.message("Stamped", { timestamp_ns: h.u64 });
  const topic = topicOf(Stamped);
  for (const value of [{}, Stamped.create()]) {
    const before = Date.now();
    topic.send(value);
    const sentMs = Number(topic.recv().timestamp_ns / 1_000_000n);
    expect(sentMs >= before && sentMs <= Date.now()).toBe(true);
  }
  topic.send({ timestamp_ns: 7n });
  expect(topic.recv()).toEqual({ timestamp_ns: 7n });
});

test("a dynamic value carries any JSON and bytes, and shares nothing with the ring", () => {
  const topic = topicOf(h.dynamic());
  const json = fc.jsonValue({ maxDepth: 3 }).filter((value) => !JSON.stringify(value).includes("__proto__"));
  fc.assert(
    fc.property(json, (value) => {
      topic.send(value);
      expect(JSON.stringify(topic.recv())).toBe(JSON.stringify(value));
    }),
    { seed: 13 },
  );
  topic.send(new Uint8Array([1, 2, 3]));
  const kept = topic.recv();
  for (let lap = 0; lap < 20; lap++) topic.send(new Uint8Array([9, 9, 9]));
  topic.drain();
  for (let lap = 0; lap < 20; lap++) topic.send(new Uint8Array([9, 9, 9]));
  expect([...kept]).toEqual([1, 2, 3]);
});

test("recvInto keeps the target's own arrays and objects, also when a list's length changes", () => {
  const topic = topicOf(LaserScan);
  const target = LaserScan.create();
  const arrayFor = (beams) => {
    topic.send(LaserScan.create({ ranges: new Float32Array(beams).fill(beams) }));
    topic.recvInto(target);
    expect(target.ranges).toEqual(new Float32Array(beams).fill(beams));
    return target.ranges;
  };
  const [long, short] = [arrayFor(2048), arrayFor(360)];
  expect(arrayFor(2048)).toBe(long);
  expect(arrayFor(360)).toBe(short);
  expect(() => topicOf(h.f64).recvInto({})).toThrow("a f64 cannot be filled in place; use recv()");
});

test("names that could not be identifiers, and types past a limit, are refused", () => {
  expect(() => h.message("M", { "a;b": h.u8 })).toThrow('"a;b" cannot name a field');
  expect(() => h.message("2D", {})).toThrow('"2D" cannot name a message');
  expect(() => h.array(h.f64, 2 ** 26)).toThrow("takes 536870912 bytes, and the limit is 268435456");
  expect(() => h.list(h.u8, 0)).toThrow("a list's maximum must be a whole number of at least 1, not 0");
  expect(() => parseShape({ kind: "array", of: { kind: "u8" }, length: "1); evil(" })).toThrow("whole number");
});
