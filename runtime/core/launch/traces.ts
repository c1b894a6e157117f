/** Makes stack traces name the user's .ts line. A source map is read only when a trace first needs it. */
import { readFileSync } from "node:fs";
import { SourceMap, type SourceMapping } from "node:module";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export function mapTracesUnder(folder: string): void {
  const bundles = `${pathToFileURL(join(folder, "processes")).href}/`;
  const maps = new Map<string, SourceMap | undefined>();

  function mapOf(url: string): SourceMap | undefined {
    if (!maps.has(url)) {
      try {
        maps.set(url, new SourceMap(JSON.parse(readFileSync(`${fileURLToPath(url)}.map`, "utf8"))));
      } catch {
        // A trace into the bundle is better than none.
        maps.set(url, undefined);
      }
    }
    return maps.get(url);
  }

  function describe(frame: NodeJS.CallSite): string {
    const [url, line, column] = [frame.getFileName(), frame.getLineNumber() ?? 1, frame.getColumnNumber() ?? 1];
    const origin = url?.startsWith(bundles)
      ? (mapOf(url)?.findEntry(line - 1, column - 1) as Partial<SourceMapping>)
      : undefined;
    if (origin?.originalSource === undefined) return String(frame);
    const place = `${origin.originalSource}:${(origin.originalLine ?? 0) + 1}:${(origin.originalColumn ?? 0) + 1}`;
    return String(frame).replace(`${url}:${line}:${column}`, () => place);
  }

  Error.prepareStackTrace = (error, frames) =>
    [Error.prototype.toString.call(error), ...frames.map((frame) => `    at ${describe(frame)}`)].join("\n");
}
