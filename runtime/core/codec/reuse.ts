/** Lets `recvInto` follow a list whose length changes, without allocating once it has seen each length. */

import type { NumberArray, NumberArrayType } from "./memory.ts";

interface Family {
  buffer: ArrayBuffer;
  views: Map<number, NumberArray>;
}

const MAX_VIEWS = 4096;
const families = new WeakMap<object, Family>();
const spareItems = new WeakMap<unknown[], unknown[]>();

/** A typed array of `length` to use in place of `previous`, over the same bytes where they suffice. */
export function resized(previous: unknown, Type: NumberArrayType, length: number): NumberArray {
  let family = previous instanceof Type ? families.get(previous) : undefined;
  const known = family?.views.get(length);
  if (known) return known;
  const bytes = length * Type.BYTES_PER_ELEMENT;
  if (!family || family.buffer.byteLength < bytes) {
    family = {
      buffer: new ArrayBuffer(family ? Math.max(bytes, family.buffer.byteLength * 1.5) : bytes),
      views: new Map(),
    };
  }
  if (family.views.size === MAX_VIEWS) family.views.clear();
  const view = new Type(family.buffer, 0, length);
  family.views.set(length, view);
  families.set(view, family);
  return view;
}

/** Keeps the items that a shorter list gives up, and hands them back when it grows. */
export function resizeItems(items: unknown[], length: number): void {
  let spare = spareItems.get(items);
  if (!spare) {
    spare = [];
    spareItems.set(items, spare);
  }
  for (let index = 0; index < items.length; index++) spare[index] = items[index];
  while (items.length > length) items.pop();
  while (items.length < length) items.push(spare[items.length]);
}
