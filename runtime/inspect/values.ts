/** Messages and sizes, for people to read. */
import { layoutOf, type Shape } from "../../schema/shape.ts";
import type { Memory } from "../core/codec/memory.ts";

const MAX_ITEMS_SHOWN = 16;

/** The shortest digits that give the same f32, where the number is one. */
function showNumber(value: number): string {
  if (Number.isInteger(value) || Math.fround(value) !== value) return String(value);
  const short = [6, 7, 8]
    .map((digits) => Number(value.toPrecision(digits)))
    .find((near) => Math.fround(near) === value);
  return String(short ?? value);
}

/** On one line, as YAML would have it. Long lists are cut short. */
export function showValue(value: unknown): string {
  if (typeof value === "number") return showNumber(value);
  if (typeof value === "string" || value instanceof Date) return JSON.stringify(value);
  if (typeof value !== "object" || value === null) return String(value);
  if (!(Symbol.iterator in value)) {
    return `{${Object.entries(value)
      .map(([name, member]) => `${name}: ${showValue(member)}`)
      .join(", ")}}`;
  }
  const items = value as unknown as unknown[];
  const more = items.length > MAX_ITEMS_SHOWN ? `, … ${items.length - MAX_ITEMS_SHOWN} more` : "";
  return `[${Array.from(items.slice(0, MAX_ITEMS_SHOWN), showValue).join(", ")}${more}]`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(4))} ${["B", "kB", "MB", "GB"][power]}`;
}

/** The message's size, less the unused part of each list. */
export function bytesHeld(shape: Shape, memory: Memory, at: number): number {
  const { size, offsets } = layoutOf(shape);
  const first = offsets[0] ?? 0;
  if (shape.kind === "dynamic") return first + memory.view.getUint32(at, true);
  if (shape.kind === "message") {
    return shape.fields.reduce(
      (sum, [, field], index) => sum - layoutOf(field).size + bytesHeld(field, memory, at + (offsets[index] ?? 0)),
      size,
    );
  }
  if (!("of" in shape)) return size;
  const [count, item] = [
    shape.kind === "array" ? shape.length : Math.min(shape.max, memory.view.getUint32(at, true)),
    layoutOf(shape.of),
  ];
  if (item.depth === 0 && shape.of.kind !== "dynamic") return first + count * item.size;
  let held = first;
  for (let index = 0; index < count; index++) held += bytesHeld(shape.of, memory, at + first + index * item.size);
  return held;
}
