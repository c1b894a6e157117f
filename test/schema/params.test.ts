import fc from "fast-check";
import { expect, test } from "vitest";
import { declareParam, type ParamType, readParam, toWritten, writtenFromText } from "../../schema/params.ts";
import { nearest, respelt } from "../../schema/suggest.ts";

const specOf = (type: ParamType, fallback: unknown) => declareParam(type, fallback, {}).spec;

test.each<[ParamType, unknown, string, unknown]>([
  ["f64", 0, " 1e-3 ", 0.001],
  ["f64", 0, "+.5", 0.5],
  ["f64", 0, "", undefined],
  ["f64", 0, "1e999", undefined],
  ["f64", 0, "1.2.3", undefined],
  ["i32", 0, "2.0", 2],
  ["i32", 0, "-0x10", -16],
  ["i32", 0, "2147483648", undefined],
  ["bool", true, "OFF", false],
  ["bool", true, "2", undefined],
  ["string", "", "3.10", "3.10"],
  ["list", [0], "[1, 2,]", [1, 2]],
  ["list", [0], "[]", []],
  ["list", [""], '["a, b", c]', ["a, b", "c"]],
])("a param.%s like %j reads %j as %j", (type, fallback, text, value) => {
  const spec = specOf(type, fallback);
  expect(readParam(spec, writtenFromText(text, spec)).value).toEqual(value);
});

test("every number survives being written and read", () => {
  const survives = fc.property(fc.double({ noNaN: true }), (value) => {
    expect(readParam(specOf("f64", 0), toWritten(value)).value).toBe(value);
  });
  fc.assert(survives, { seed: 1, numRuns: 1000 });
});

test("a suggestion is close, or there is none", () => {
  const keys = ["source", "rate", "on", "on_miss", "restart"];
  const meant = (word: string) => nearest(word, keys) ?? respelt(word, keys);
  expect(["raet", "onMiss", "src", "x", "colour"].map(meant)).toEqual([
    "rate",
    "on_miss",
    "source",
    undefined,
    undefined,
  ]);
});
