/** The codecs that gain nothing from generated code. */
import { Decoder, Encoder } from "@msgpack/msgpack";
import { listOf } from "../../../schema/suggest.ts";
import type { Codec } from "./codec.ts";
import { Misfit } from "./misfit.ts";

const leaf = (zero: unknown, encode: Codec["encode"], decode: Codec["decode"]): Codec => ({
  zero: () => zero,
  encode,
  decode,
  decodeInto: decode,
  view: decode,
  lend: () => zero,
});

/** NUL-padded UTF-8, so the text itself can hold no NUL. */
export const textCodec = (max: number): Codec =>
  leaf(
    "",
    ({ bytes }, at, value) => {
      const wanted = `text of at most ${max} bytes`;
      if (typeof value !== "string") throw new Misfit(wanted, value);
      const size = Buffer.byteLength(value);
      if (size > max) throw new Misfit(wanted, value, `${size} bytes`);
      if (value.includes("\0") || !value.isWellFormed()) throw new Misfit("valid Unicode with no NUL character", value);
      bytes.write(value, at, size);
      bytes.fill(0, at + size, at + max);
    },
    ({ bytes }, at) => {
      let end = at;
      while (end < at + max && bytes[end] !== 0) end++;
      return bytes.toString("utf8", at, end);
    },
  );

export function enumerationCodec(names: readonly string[], size: number): Codec {
  const indices = new Map<unknown, number>(names.map((name, index) => [name, index]));
  return leaf(
    names[0],
    ({ view }, at, value) => {
      const index = indices.get(value);
      if (index === undefined) throw new Misfit(listOf(names), value);
      if (size === 1) view.setUint8(at, index);
      else view.setUint16(at, index, true);
    },
    ({ view }, at) => names[size === 1 ? view.getUint8(at) : view.getUint16(at, true)],
  );
}

/** A u32 count of bytes, then MessagePack. */
export function dynamicCodec(max: number): Codec {
  const [encoder, decoder] = [new Encoder({ ignoreUndefined: true }), new Decoder()];
  return leaf(
    null,
    ({ view, bytes }, at, value) => {
      let packed: Uint8Array;
      try {
        if (value === undefined) throw new Error("undefined");
        packed = encoder.encodeSharedRef(value);
      } catch (error) {
        throw new Misfit("data that MessagePack can carry", value, `this (${(error as Error).message})`);
      }
      if (packed.length > max) throw new Misfit(`at most ${max} bytes as MessagePack`, value, `${packed.length} bytes`);
      view.setUint32(at, packed.length, true);
      bytes.set(packed, at + 4);
    },
    ({ view, buffer }, at) => {
      const size = Math.min(view.getUint32(at, true), max);
      // Copied, because binary values point into what they were decoded from.
      return size === 0 ? null : decoder.decode(new Uint8Array(buffer.slice(at + 4, at + 4 + size)));
    },
  );
}
