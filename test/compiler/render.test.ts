import { expect, test } from "vitest";
import { type Finding, toDiagnostics } from "../../compiler/diagnostics/finding.ts";
import { render, tally } from "../../compiler/diagnostics/render.ts";
import { unmarked } from "./support.ts";

function diagnosticsIn(text: string, message = "wrong") {
  const at = { file: "f", start: text.indexOf("«"), end: text.indexOf("»") - 1 };
  return toDiagnostics([{ code: "syntax", message, at } satisfies Finding], () => unmarked(text));
}

const shown = (text: string, message?: string, colour = false) =>
  render(diagnosticsIn(text, message), { colour, textOf: () => unmarked(text), pathOf: (file) => file });

test.each([
  ["a tab", "\ta = «1»", "1 |     a = 1", "  |         ^"],
  ["wide characters", '"速度" = «"速"»', '1 | "速度" = "速"', "  |          ^^^^"],
  ["an emoji and an accent", "🤖e\u0301 «x»", "1 | 🤖e\u0301 x", "  |     ^"],
  ["a control character", "\x1b[2J «x»", "1 | ␛[2J x", "  |      ^"],
  ["CRLF", "a\r\n«b»\r\n", "2 | b", "  | ^"],
  ["several lines", "a = «[1,\n2]»", "1 | a = [1,", "  |     ^^^"],
  ["the end of the file", "a =«»", "1 | a =", "  |    ^"],
  [
    "a long line",
    `${"a".repeat(500)}«x»${"b".repeat(500)}`,
    `1 | …${"a".repeat(40)}x${"b".repeat(79)}…`,
    `  | ${" ".repeat(41)}^`,
  ],
])("the caret is under the place, with %s", (_, text, line, caret) => {
  expect(shown(text).split("\n").slice(3, 5)).toEqual([line, caret]);
});

test("a message cannot steer the terminal, and colour changes no text", () => {
  expect(shown("«a»", "`\x1b[2J\u202e\r`")).toContain("`␛[2J\ufffd␍`");
  const coloured = shown("«a»", "wrong", true);
  expect(coloured).not.toBe(shown("«a»"));
  expect(coloured.replaceAll("\x1b", "").replace(/\[[\d;]+m/g, "")).toBe(shown("«a»"));
});

test("the tally counts each severity", () => {
  const [error] = diagnosticsIn("«a»");
  expect(tally([])).toBe("");
  expect(tally([error, error, { ...error, severity: "warning" }])).toBe("2 errors, 1 warning");
});
