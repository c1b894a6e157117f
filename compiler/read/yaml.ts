/** YAML files that a schema describes. Params files have a reader of their own, which the robot shares. */
import { isMap, isSeq, type Node } from "yaml";
import { keyText, pairsOf, writtenOf } from "../../runtime/yaml/params.ts";
import { PastLimit, parseYaml, rangeOf } from "../../runtime/yaml/parse.ts";
import type { TextProblem } from "../../schema/encoding.ts";
import { readUndeclared, type Written } from "../../schema/params.ts";
import { type Finding, fromProblem, spanIn } from "../diagnostics/finding.ts";
import { type Document, type Path, type Position, pathKey, positionsFrom } from "./document.ts";

export function readYaml(file: string, text: string): { document?: Document; findings: Finding[] } {
  const { yaml, problem } = parseYaml(text);
  if (!yaml) return { findings: problem ? [fromProblem(file, problem)] : [] };
  const [index, scalars, problems] = [new Map<string, Position>(), new Map<string, Written>(), [] as TextProblem[]];

  const visit = (path: Path, value: unknown, key?: Node): unknown => {
    const node = yaml.enter(value, path.length);
    const written = writtenOf(yaml, node, path.length, problems);
    const keySpan = key && spanIn(file, rangeOf(key));
    const first = isMap(node) && !key ? spanIn(file, rangeOf(node.items[0]?.key as Node)) : undefined;
    index.set(pathKey(path), {
      key: keySpan,
      header: first,
      value: written === null ? undefined : spanIn(file, rangeOf(node)),
    });
    scalars.set(pathKey(path), written);
    if (isSeq(node)) return node.items.map((item, at) => visit([...path, at], item));
    if (!isMap(node)) return readUndeclared(written);
    const entries = new Map<string, unknown>();
    for (const { pair } of pairsOf(yaml, node, path.length, problems)) {
      const name = keyText(pair) ?? "";
      if (entries.has(name))
        problems.push({ code: "duplicate-key", message: `\`${name}\` is given twice`, ...rangeOf(pair.key as Node) });
      entries.set(name, visit([...path, name], pair.value, pair.key as Node));
    }
    // A key with nothing after it is as good as absent.
    return Object.fromEntries([...entries].filter(([, inner]) => inner !== null));
  };

  try {
    const data = visit([], yaml.document.contents) ?? {};
    const written = (path: Path): Written => scalars.get(pathKey(path)) ?? null;
    return {
      document: { file, text, data, ...positionsFrom(file, () => index), written },
      findings: problems.map((it) => fromProblem(file, it)),
    };
  } catch (error) {
    if (error instanceof PastLimit) return { findings: [fromProblem(file, error.problem)] };
    throw error;
  }
}
