/** Matches the values of a params file to declarations. The compiler and the robot both judge files with this. */
import { type Range, replacing, type TextProblem } from "../../../schema/encoding.ts";
import type { Written } from "../../../schema/params.ts";
import { didYouMean, nearest } from "../../../schema/suggest.ts";
import type { Declarations, Declared } from "./declarations.ts";

export interface KeyPart extends Range {
  name: string;
}

/** A value of the file that is not a table. */
export interface ParamEntry {
  path: KeyPart[];
  /** Under ROS 2's `/**`, which is not part of `path`. */
  wildcard: boolean;
  written: Written;
  value: Range;
  items: Range[];
  /** A list as it stands in the file. */
  listText?: string;
  /** Under an anchor that is used elsewhere, so it need not mean anything where it stands. */
  template: boolean;
  /** Reached through an alias or a merge. */
  inherited: boolean;
}

export interface ParamsText {
  entries: ParamEntry[];
  problems: TextProblem[];
}

export type AssignProblem = TextProblem & { declared?: Declared };

export const keyOf = (path: readonly KeyPart[]): string => path.map((part) => part.name).join(".");

/** The declared keys that an entry sets. */
export function targetsOf(entry: ParamEntry, declarations: Declarations): string[] {
  const key = keyOf(entry.path);
  const named = entry.wildcard ? declarations.byName.get(key) : undefined;
  return named ? named.map((declared) => declared.key) : declarations.byKey.has(key) ? [key] : [];
}

function tableInPlaceOfValue(entry: ParamEntry, declarations: Declarations): AssignProblem | undefined {
  for (let depth = 1; depth < entry.path.length; depth++) {
    const [key] = targetsOf({ ...entry, path: entry.path.slice(0, depth) }, declarations);
    const refusal = key === undefined ? undefined : declarations.refusal(key, { table: {} });
    if (refusal) return { ...refusal, ...(entry.path[depth - 1] as KeyPart) };
  }
  return undefined;
}

/** YAML reads `gain:2` and `gain = 2` as text, which makes them the value of the key above. */
function textInPlaceOfTable(
  { written, value, path }: ParamEntry,
  declarations: Declarations,
): AssignProblem | undefined {
  const meantAsKey = typeof written === "string" && /^[\w.-]+(:\S| *=)/.test(written);
  if (!meantAsKey || !declarations.childrenOf(keyOf(path))) return undefined;
  return { code: "syntax", message: "expected `key: value`; the colon, and a space after it, are needed", ...value };
}

function unknownEntry(entry: ParamEntry, declarations: Declarations): AssignProblem {
  const parts = entry.path.map((part) => part.name);
  let { depth, node, suggestion, message } = declarations.unknown(parts);
  if (entry.wildcard && node === undefined) {
    suggestion = nearest(parts[0] ?? "", declarations.byName.keys());
    [depth, message] = [1, `no node declares a param \`${parts[0]}\`${didYouMean(suggestion)}`];
  }
  const { start, end } = entry.path[depth - 1] as KeyPart;
  const fix = suggestion === undefined ? undefined : replacing({ start, end }, suggestion);
  return { code: "unknown-param", message, start, end, fix, warning: node === undefined };
}

/** The file's values by full key, undeclared ones included, and all that is wrong with them. */
export function assignEntries(
  entries: readonly ParamEntry[],
  declarations: Declarations,
): { values: Map<string, Written>; problems: AssignProblem[] } {
  const values = new Map<string, Written>();
  const problems = new Map<string, AssignProblem>();
  // A value that an alias repeats is still one mistake.
  const report = (problem: AssignProblem): void => {
    if (!problems.has(`${problem.start} ${problem.code}`)) problems.set(`${problem.start} ${problem.code}`, problem);
  };
  const read = new Set<number>();
  const unread: ParamEntry[] = [];
  // A node's own value wins over a wildcard's, wherever in the file it stands.
  for (const entry of entries.toSorted((left, right) => Number(right.wildcard) - Number(left.wildcard))) {
    const keys = targetsOf(entry, declarations);
    if (keys.length > 0) read.add((entry.path.at(-1) as KeyPart).start);
    else unread.push(entry);
    for (const key of keys) {
      const refusal = declarations.refusal(key, entry.written, entry.listText);
      if (!refusal) {
        values.set(key, entry.written);
        continue;
      }
      const { start, end } = entry.items[refusal.item ?? -1] ?? entry.value;
      const fix = refusal.suggestion === undefined ? undefined : replacing({ start, end }, refusal.suggestion);
      report({ ...refusal, start, end, fix });
    }
  }
  for (const entry of unread) {
    const key = keyOf(entry.path);
    const emptyGroup = entry.written === null && (declarations.byNode.has(key) || declarations.childrenOf(key));
    if (emptyGroup) continue;
    const misplaced = tableInPlaceOfValue(entry, declarations) ?? textInPlaceOfTable(entry, declarations);
    const problem = misplaced ?? unknownEntry(entry, declarations);
    if (problem.warning) values.set(key, entry.written);
    // Shared values may hold more than any one node takes.
    const shared = entry.template ? problem.warning : entry.inherited && read.has((entry.path.at(-1) as KeyPart).start);
    if (misplaced || !shared) report(problem);
  }
  return { values, problems: [...problems.values()] };
}
