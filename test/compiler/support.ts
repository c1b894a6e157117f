// Checks projects in this process. In a test's files, «guillemets» mark where each finding must be.
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll } from "vitest";
import { analyse } from "../../compiler/analyse.ts";
import { diagnosticsOf } from "../../compiler/commands.ts";
import type { Diagnostic, Location } from "../../compiler/diagnostics/finding.ts";
import { diskHost, withBuffers } from "../../compiler/host.ts";
import { locate } from "../../compiler/read/locate.ts";
import { Lines } from "../../schema/encoding.ts";

export type Files = Record<string, string>;

export const unmarked = (text: string) => text.replace(/[«»]/g, "");

function offsetsOf(text: string, at: Location) {
  const lines = new Lines(text);
  return [lines.offsetOf(at.line, at.column), lines.offsetOf(at.endLine, at.endColumn)] as const;
}

/** The text with a mark around each of these places. */
export function marked(text: string, places: readonly Location[]) {
  const marks = places.flatMap((at) => offsetsOf(text, at).map((offset, end) => ({ offset, mark: "«»"[end] })));
  return marks
    .sort((a, b) => a.offset - b.offset)
    .reduceRight((all, { offset, mark }) => all.slice(0, offset) + mark + all.slice(offset), text);
}

export function withFixes(text: string, diagnostics: readonly Diagnostic[]) {
  return diagnostics
    .flatMap(({ fix }) => fix?.edits ?? [])
    .reduceRight((all, edit) => {
      const [start, end] = offsetsOf(text, edit);
      return all.slice(0, start) + edit.newText + all.slice(end);
    }, text);
}

/** Make one at the top of a test file. Its tests share the folder, and so the cache of its sources. */
export function sharedProject(files: Files) {
  const dir = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "horus-test-")));
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(dir, file)), { recursive: true });
    fs.writeFileSync(join(dir, file), unmarked(text));
  }
  afterAll(() => fs.rmSync(dir, { recursive: true, force: true }));
  return {
    dir,
    /** With these texts in place of its files. */
    async check(edits: Files = {}) {
      const buffers = new Map(Object.entries(edits).map(([file, text]) => [join(dir, file), unmarked(text)]));
      const analysis = await analyse(locate(withBuffers(diskHost, buffers), dir, []));
      return { ...analysis, diagnostics: diagnosticsOf(analysis.files, analysis.findings) };
    },
  };
}
