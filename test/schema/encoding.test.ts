import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeText, encodeText, Lines } from "../../schema/encoding.ts";

const SETTINGS = { seed: 1, numRuns: 1000 };
const encodings = fc.constantFrom("utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be");
const texts = fc.string({ unit: "binary" }).map((text) => `a${text.replaceAll("\0", "")}\n`);

test("text comes back from every encoding, with a mark or without", () => {
  const returns = fc.property(texts, encodings, fc.boolean(), (text, encoding, byteOrderMark) => {
    expect(decodeText(encodeText(text, { encoding, byteOrderMark }))).toEqual({ text, encoding, byteOrderMark });
  });
  fc.assert(returns, SETTINGS);
});

test("any bytes decode, and a bad one is placed inside the text", () => {
  const decodes = fc.property(fc.uint8Array(), (bytes) => {
    const { text, undecodable } = decodeText(bytes);
    expect(undecodable ? text[undecodable.offset] : "\ufffd").toBe("\ufffd");
  });
  fc.assert(decodes, SETTINGS);
});

test("a legacy byte is named, past a mark and a real replacement character", () => {
  const { undecodable } = decodeText(Buffer.concat([Buffer.from("\ufeffé\ufffd"), Buffer.from([0xe9, 0x20])]));
  expect(undecodable).toEqual({ offset: 2, message: expect.stringContaining("0xE9") });
});

test("carriage returns end lines only where nothing else does", () => {
  expect(decodeText(Buffer.from("a\rb\r")).text).toBe("a\nb\n");
  expect(decodeText(Buffer.from("a\r\nb")).text).toBe("a\r\nb");
});

test("an offset and its line and column say the same", () => {
  const agree = fc.property(fc.string({ unit: fc.constantFrom("a", "\n", "🤖") }), fc.nat(), (text, any) => {
    const [offset, lines] = [any % (text.length + 1), new Lines(text)];
    const before = text.slice(0, offset).split("\n");
    const { line, column } = lines.locate(offset);
    expect([line, column]).toEqual([before.length, (before.at(-1) as string).length + 1]);
    expect(lines.offsetOf(line, column)).toBe(offset);
  });
  fc.assert(agree, SETTINGS);
});
