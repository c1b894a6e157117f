import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Refusal } from "../../../runtime/core/errors.ts";
import { keyOf } from "../../../runtime/core/params/entries.ts";
import { paramsText, withoutValue, withoutValues, withValue } from "../../../runtime/yaml/edit.ts";
import { readParamsText } from "../../../runtime/yaml/params.ts";
import { readUndeclared } from "../../../schema/params.ts";

function valuesOf(text: string) {
  const { entries, problems } = readParamsText(text);
  expect(
    problems.filter(({ warning }) => !warning),
    text,
  ).toEqual([]);
  const given = entries.filter(({ written }) => written !== null);
  return Object.fromEntries(given.map((it) => [(it.wildcard ? "*" : "") + keyOf(it.path), readUndeclared(it.written)]));
}

const commentsOf = (text: string) => (text.match(/# note \d+/g) ?? []).sort();

describe("setting a.x to 2", () => {
  test.each([
    ["a value", "a:\n  x:   1   # why\n  y: 1\n", "a:\n  x:   2   # why\n  y: 1\n"],
    ["an empty file", "", "a:\n  x: 2\n"],
    ["only a comment", "# top", "# top\na:\n  x: 2\n"],
    ["a new key, in the file's indent", "a:\n    y: 1 # why\n\nb: 1\n", "a:\n    y: 1 # why\n    x: 2\n\nb: 1\n"],
    ["CRLF", "a:\r\n  y: 1\r\n", "a:\r\n  y: 1\r\n  x: 2\r\n"],
    ["a dotted key", "a.x: 1\n", "a.x: 2\n"],
    ["a flow map", "a: {y: 1}\n", "a: {y: 1, x: 2}\n"],
    ["a bare heading", "a: # later\n", "a: # later\n  x: 2\n"],
    ["ROS 2's level", "a:\n  ros__parameters:\n    y: 1\n", "a:\n  ros__parameters:\n    y: 1\n    x: 2\n"],
    ["a merge", "b: &b\n  x: 1\na:\n  <<: *b\n", "b: &b\n  x: 1\na:\n  <<: *b\n  x: 2\n"],
    ["an alias of a map", "b: &b\n  x: 1\na: *b\n", "b: &b\n  x: 1\na: { <<: *b, x: 2 }\n"],
    ["an anchored value", "a:\n  x: &v 1\nb: *v\n", "a:\n  x: 2\nb: &v 1\n"],
    ["an anchored map", "a: &a\n  x: 1\nb:\n  <<: *a\n", "a: &a\n  x: 2\nb:\n  <<: *a\n  x: 1\n"],
    ["document markers", "---\n...\n", "---\na:\n  x: 2\n...\n"],
  ])("%s", (_, before, after) => expect(withValue(before, "a.x", 2)).toBe(after));

  test("keeps the spelling that was typed", () => expect(withValue("x: 1\n", "x", 2, "2.0")).toBe("x: 2.0\n"));

  test("is refused where that would wipe out the keys under it", () => {
    expect(() => withValue("a:\n  x:\n    deep: 1\n", "a.x", 2)).toThrow(/`a.x` heads other keys/);
  });
});

test("taking every value out keeps the comment lines, whatever ends them", () => {
  expect(withoutValues("# one\r\na:\r\n  # two\r\n  x: 1\r\n# three")).toBe("# one\r\n  # two\r\n# three");
});

const [NODES, NAMES] = [
  ["a", "b", "c", "d"],
  ["x", "y", "z"],
];
const SPELLINGS = ["1", "0.50", "yes", "'it''s'", '"a # b"', "[1, 2]", "[]", "word", "!!str 3"];
const BLOCKS = ["\n- 1 #\n- 2", "|\n text\n more", ">-\n folded", "[\n 1, #\n 2\n ]", "\n next_line"];
const STYLES = ["block", "flow", "dotted", "ros", "anchor", "merge", "alias", "wildcard"] as const;

const layouts = fc.record({
  step: fc.constantFrom(2, 4),
  newline: fc.constantFrom("\n", "\r\n"),
  closed: fc.boolean(),
  nodes: fc.array(
    fc.record({
      style: fc.constantFrom(...STYLES),
      noted: fc.boolean(),
      values: fc.array(fc.tuple(fc.constantFrom(...SPELLINGS), fc.option(fc.constantFrom(...BLOCKS), { freq: 2 })), {
        maxLength: NAMES.length,
      }),
    }),
    { maxLength: NODES.length },
  ),
});

/** A bare `#` stands for a comment, and each gets a number of its own. */
const files = layouts.map(({ step, newline, closed, nodes }) => {
  const lines: string[] = [];
  let anchor: string | undefined;
  for (const [index, { style, noted, values }] of nodes.entries()) {
    const [node, note, pad] = [NODES[index], noted ? " #" : "", " ".repeat(step)];
    const pairs = (indent: string, prefix = "") =>
      values.map(([inline, block], at) => {
        const value = block?.replaceAll("\n", `\n${indent}`) ?? inline + note;
        return `${indent}${prefix}${NAMES[at]}: ${value}`;
      });
    if (noted) lines.push("", "#");
    if (style === "flow") lines.push(`${node}: {${values.map(([it], at) => `${NAMES[at]}: ${it}`).join(", ")}}${note}`);
    else if (style === "dotted") lines.push(...pairs("", `${node}.`));
    else if (style === "ros") lines.push(`${node}:`, `${pad}ros__parameters:${note}`, ...pairs(pad + pad));
    else if (style === "alias" && anchor) lines.push(`${node}: *${anchor}${note}`);
    else if (style === "merge" && anchor) lines.push(`${node}:`, `${pad}<<: *${anchor}`, ...pairs(pad));
    else if (style === "wildcard" && index === 0) lines.push("/**:", `${pad}ros__parameters:`, ...pairs(pad + pad));
    else if (style === "anchor" && values.length > 0) {
      lines.push(`${node}: &${node}${note}`, ...pairs(pad));
      anchor = node;
    } else lines.push(`${node}:${note}`, ...pairs(pad));
  }
  let notes = 0;
  const text = lines.join("\n").replace(/#$/gm, () => `# note ${notes++}`);
  return (text + (closed ? "\n" : "")).replaceAll("\n", newline);
});

const keys = fc.tuple(fc.constantFrom(...NODES), fc.constantFrom(...NAMES)).map((parts) => parts.join("."));
const scalars = fc.oneof(
  fc.double({ noNaN: true }).filter((value) => !Object.is(value, -0)),
  fc.boolean(),
  fc.string({ unit: "binary" }),
  fc.constantFrom("yes", "3.10", "a: b", "# no", "null", "*a", ""),
);
const values = fc.oneof(scalars, fc.array(scalars, { maxLength: 3 }));
const RUNS = { seed: 7, numRuns: 800 };

function expectSameDress(before: string, after: string) {
  expect(commentsOf(after), after).toEqual(commentsOf(before));
  if (before.includes("\r\n")) expect(after).not.toMatch(/(?<!\r)\n|\r(?!\n)/);
}

test("any value can be set in any file, and every other value, comment and line ending stays", () => {
  fc.assert(
    fc.property(files, keys, values, (before, key, value) => {
      const after = withValue(before, key, value);
      expect(valuesOf(after), after).toEqual({ ...valuesOf(before), [key]: value });
      expectSameDress(before, after);
    }),
    RUNS,
  );
});

test("replacing a one-line value that nothing shares changes only its bytes", () => {
  fc.assert(
    fc.property(files, fc.nat(), (before, choice) => {
      const { entries } = readParamsText(before);
      const plain = entries.filter((it) => !it.template && !it.inherited && !it.wildcard && it.written === "0.50");
      const entry = plain[choice % plain.length];
      if (!entry) return;
      const { start, end } = entry.value;
      expect(withValue(before, keyOf(entry.path), 7)).toBe(`${before.slice(0, start)}7${before.slice(end)}`);
    }),
    RUNS,
  );
});

test("deleting a key changes no other, or is refused because it is shared", () => {
  fc.assert(
    fc.property(files, keys, (before, key) => {
      let after: string;
      try {
        after = withoutValue(before, key);
      } catch (error) {
        expect(error).toBeInstanceOf(Refusal);
        expect(before).toMatch(/[:<] \*/);
        return;
      }
      const [{ [key]: _, ...others }, { [key]: left, ...kept }] = [valuesOf(before), valuesOf(after)];
      expect(kept, after).toEqual(others);
      if (!before.includes("<<")) expect(left).toBeUndefined();
      expectSameDress(before, after);
    }),
    RUNS,
  );
});

test("a dump reads back as it was", () => {
  fc.assert(
    fc.property(
      fc.dictionary(fc.oneof(keys, fc.constantFrom("a", "a.x.deep")), values, { noNullPrototype: true }),
      (all) => {
        expect(valuesOf(paramsText(Object.entries(all).sort(([a], [b]) => (a < b ? -1 : 1))))).toEqual(all);
      },
    ),
    { ...RUNS, numRuns: 300 },
  );
});
