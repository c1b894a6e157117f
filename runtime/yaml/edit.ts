/**
 * Changes one value in the text of a params file, and no other byte. Each edit is read back, and is used only if it
 * gave that key its value and left every other key alone.
 */
import { isAlias, isMap, isScalar, type Node, type Pair, type YAMLMap } from "yaml";
import type { Range } from "../../schema/encoding.ts";
import { readUndeclared, type Written } from "../../schema/params.ts";
import { Refusal } from "../core/errors.ts";
import { keyOf, type ParamEntry } from "../core/params/entries.ts";
import { keyText, partsOf, ROS_LEVEL, readParamsText } from "./params.ts";
import { parseYaml, rangeOf } from "./parse.ts";

const splice = (text: string, { start, end }: Range, insert: string): string =>
  text.slice(0, start) + insert + text.slice(end);
const lineStart = (text: string, at: number): number => (at === 0 ? 0 : text.lastIndexOf("\n", at - 1) + 1);
const lineEnd = (text: string, at: number): number => at + text.slice(at).search(/\r?\n|$/);
const newlineOf = (text: string): string => (text.includes("\r\n") ? "\r\n" : "\n");

/** Text is quoted unless every YAML reader would take it for text. */
function scalar(value: unknown): string {
  if (typeof value === "string")
    return /^[A-Za-z_/][\w./-]*$/.test(value) && !/^(true|false|yes|no|on|off|y|n|null|inf|infinity|nan)$/i.test(value)
      ? value
      : JSON.stringify(value);
  if (typeof value === "number" && !Number.isFinite(value))
    return Number.isNaN(value) ? ".nan" : value > 0 ? ".inf" : "-.inf";
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map(scalar).join(", ")}]`;
  return `{ ${Object.entries(value)
    .map(([key, inner]) => `${scalar(key)}: ${scalar(inner)}`)
    .join(", ")} }`;
}

const keyScalar = (name: string): string => (/^[\w-]+(\.[\w-]+)*$/.test(name) ? name : JSON.stringify(name));

/** Where a key is written, or the deepest mapping that it would be written in. */
interface Spot {
  map: YAMLMap | undefined;
  /** Its own pair if `rest` is empty. Otherwise a pair whose value is no mapping to add to. */
  pair?: Pair;
  rest: string[];
}

function findSpots(map: YAMLMap, parts: string[]): Spot[] {
  const spots: Spot[] = [];
  for (const pair of map.items) {
    const own =
      keyText(pair) === ROS_LEVEL
        ? []
        : keyText(pair) === undefined
          ? undefined
          : partsOf(pair).map(({ name }) => name);
    if (!own?.every((name, index) => name === parts[index])) continue;
    const rest = parts.slice(own.length);
    if (rest.length > 0 && isMap(pair.value)) spots.push(...findSpots(pair.value, rest));
    else spots.push({ map, pair, rest });
  }
  return [...spots, { map, rest: parts }];
}

/** The likeliest first. */
function spotsOf(text: string, key: string): Spot[] {
  const root = parseYaml(text).yaml?.document.contents;
  const parts = key.split(".");
  return isMap(root)
    ? findSpots(root, parts).toSorted((a, b) => a.rest.length - b.rest.length)
    : [{ map: undefined, rest: parts }];
}

const columnOf = (text: string, node: unknown): number =>
  rangeOf(node as Node).start - lineStart(text, rangeOf(node as Node).start);
const endOfPair = (text: string, pair: Pair): number => {
  const { start } = rangeOf(pair.key as Node);
  return start + text.slice(start, Math.max(rangeOf(pair.key as Node).end, lastEnd(pair.value))).trimEnd().length;
};

/** A block collection's own range takes in the comments after it. */
function lastEnd(node: unknown): number {
  const { items, flow } = (node ?? {}) as { items?: unknown[]; flow?: boolean };
  const last = flow ? undefined : items?.at(-1);
  if (last === undefined) return rangeOf(node as Node).end;
  return isMap(node) ? Math.max(rangeOf((last as Pair).key as Node).end, lastEnd((last as Pair).value)) : lastEnd(last);
}

function block(text: string, parts: readonly string[], value: string, indent: number): string {
  const step = /^( +)[^\s#]/m.exec(text)?.[1]?.length ?? 2;
  const lines = parts.map((name, depth) => `${" ".repeat(indent + depth * step)}${keyScalar(name)}:`);
  return `${lines.join(newlineOf(text))} ${value}`;
}

function replaceValue(text: string, pair: Pair, value: string): string {
  const node = pair.value as Node | null;
  const afterColon = text.indexOf(":", rangeOf(pair.key as Node).end) + 1;
  // A tag such as `!!str` belongs to the old value.
  const tag = node?.tag ? text.slice(afterColon, rangeOf(node).start).search(/!\S*\s+$/) : -1;
  const start = tag < 0 ? rangeOf(node).start : afterColon + tag;
  if (!node || (isScalar(node) && node.source === "" && node.type === "PLAIN"))
    return splice(text, { start: afterColon, end: afterColon }, ` ${value}`);
  const end = endOfPair(text, pair);
  if (!text.slice(afterColon, end).includes("\n")) return splice(text, { start, end }, value);
  // A value over several lines becomes one line, and its comments stay under it.
  const comments = isScalar(node) ? [] : (text.slice(afterColon, end).match(/(?<=\s)#.*/g) ?? []);
  const kept = comments
    .map((comment) => `${newlineOf(text)}${" ".repeat(columnOf(text, pair.key))}${comment}`)
    .join("");
  return splice(text, { start: afterColon, end }, ` ${value}${kept}`);
}

function write(text: string, { map, pair, rest }: Spot, value: string): string {
  const newline = newlineOf(text);
  const after = (at: number, lines: string): string =>
    splice(text, { start: lineEnd(text, at), end: lineEnd(text, at) }, newline + lines);
  if (pair && rest.length === 0) return replaceValue(text, pair, value);
  if (pair) {
    const indent = columnOf(text, pair.key) + (/^( +)[^\s#]/m.exec(text)?.[1]?.length ?? 2);
    if (!isAlias(pair.value)) return after(rangeOf(pair.key as Node).end, block(text, rest, value, indent));
    // The node shares another's values, so it keeps them by a merge and gets this one of its own.
    return splice(text, rangeOf(pair.value), `{ <<: *${pair.value.source}, ${keyScalar(rest.join("."))}: ${value} }`);
  }
  const last = map?.items.at(-1);
  if (map?.flow) {
    const at = last ? endOfPair(text, last) : rangeOf(map).start + 1;
    return splice(
      text,
      { start: at, end: at },
      `${last ? "," : ""} ${keyScalar(rest.join("."))}: ${value}${last ? "" : " "}`,
    );
  }
  if (last) return after(endOfPair(text, last), block(text, rest, value, columnOf(text, last.key)));
  const endMarker = /^\.\.\.\s*$/m.exec(text)?.index;
  if (endMarker !== undefined)
    return splice(text, { start: endMarker, end: endMarker }, block(text, rest, value, 0) + newline);
  return `${text}${text === "" || text.endsWith("\n") ? "" : newline}${block(text, rest, value, 0)}${newline}`;
}

/** Every value by key. Undefined when the text has an error. */
function valuesIn(text: string): Map<string, ParamEntry> | undefined {
  const { entries, problems } = readParamsText(text);
  return problems.some(({ warning }) => !warning)
    ? undefined
    : new Map(entries.map((entry) => [(entry.wildcard ? "/**" : "") + keyOf(entry.path), entry]));
}

/** A key with no value is only a heading, which may come and go. */
function othersIn(values: Map<string, ParamEntry>, key: string): string {
  const others = [...values].filter(([name, { written }]) => written !== null && !`${name}.`.startsWith(`${key}.`));
  return JSON.stringify(others.map(([name, { written }]) => [name, written]).sort());
}

function firstSound(
  text: string,
  key: string,
  candidates: Iterable<string>,
  achieved: (values: Map<string, ParamEntry>) => boolean,
): string {
  const before = othersIn(valuesIn(text) ?? new Map(), key);
  for (const candidate of candidates) {
    const values = valuesIn(candidate);
    if (values && achieved(values) && othersIn(values, key) === before) return candidate;
  }
  throw new Refusal(
    `\`${key}\` cannot be changed alone, because an anchor shares it with other keys; edit the file itself`,
  );
}

function spellingOf(written: Written): string {
  if (written === null || typeof written === "string") return written ?? "null";
  if (Array.isArray(written)) return `[${written.map(spellingOf).join(", ")}]`;
  return "quoted" in written ? JSON.stringify(written.quoted) : scalar(readUndeclared(written));
}

/** Hands the anchor of a value that `edited` replaced, and the old value, on to the first alias. */
function withAnchorMoved(text: string, edited: string, node: Node, anchor: string): string {
  const old = `&${anchor} ${text.slice(rangeOf(node).start, rangeOf(node).end)}`;
  const alias = new RegExp(`\\*${anchor.replace(/\W/g, "\\$&")}(?![^\\s,\\]}])`);
  return edited.replace(`&${anchor} `, "").replace(alias, () => old);
}

/** Gives each key that only shared the value which `edited` replaced the old one, as its own. */
function withSharersKept(text: string, edited: string, key: string): string {
  let [result, now] = [edited, valuesIn(edited)];
  for (const [name, { written }] of valuesIn(text) ?? []) {
    if (name === key || !now || JSON.stringify(now.get(name)?.written) === JSON.stringify(written)) continue;
    result = write(result, spotsOf(result, name)[0] as Spot, spellingOf(written));
    now = valuesIn(result);
  }
  return result;
}

/** The ways to write a value, the least intrusive first. */
function* editsOf(text: string, key: string, spelling: string): Generator<string> {
  const [best, ...others] = spotsOf(text, key) as [Spot, ...Spot[]];
  const edited = write(text, best, spelling);
  yield edited;
  const old = best.rest.length === 0 ? (best.pair?.value as Node | undefined) : undefined;
  if (old?.anchor) yield withAnchorMoved(text, edited, old, old.anchor);
  if (old) yield withSharersKept(text, edited, key);
  // As a dotted key, since its heading is there already.
  for (const spot of others)
    yield write(text, { ...spot, rest: spot.pair ? spot.rest : [spot.rest.join(".")] }, spelling);
}

/** `typed`: how the user spelt a number, which is kept, so that `1.0` does not become `1`. */
export function withValue(text: string, key: string, value: unknown, typed?: string): string {
  const spelling =
    typeof value === "number" && typed !== undefined && /^-?\d+(\.\d+)?(e[-+]?\d+)?$/.test(typed)
      ? typed
      : scalar(value);
  const isTable = typeof value === "object" && value !== null && !Array.isArray(value);
  const achieved = (values: Map<string, ParamEntry>): boolean =>
    isTable || scalar(readUndeclared(values.get(key)?.written ?? null)) === scalar(value);
  const current = valuesIn(text);
  if (!isTable && current?.has(key) && achieved(current)) return text;
  const under = [...(current?.keys() ?? [])].find((name) => name.startsWith(`${key}.`));
  if (under && !isTable) throw new Refusal(`\`${key}\` heads other keys, such as \`${under}\`; delete it first`);
  return firstSound(text, key, editsOf(text, key, spelling), achieved);
}

function erase(text: string, { map, pair }: Spot): string {
  if (!map || !pair) return text;
  const [start, end] = [rangeOf(pair.key as Node).start, endOfPair(text, pair)];
  if (map.flow) {
    const comma = /^\s*,\s*/.exec(text.slice(end))?.[0].length;
    return splice(
      text,
      { start: comma ? start : start - (/,\s*$/.exec(text.slice(0, start))?.[0].length ?? 0), end: end + (comma ?? 0) },
      "",
    );
  }
  const [from, to] = [lineStart(text, start), lineEnd(text, end)];
  const comments = (isScalar(pair.value) ? text.slice(end, to) : text.slice(start, to)).match(/(?<=\s)#.*/g) ?? [];
  const kept = comments.map((comment) => text.slice(from, start) + comment + newlineOf(text)).join("");
  return splice(text, { start: from, end: Math.min(text.length, to + newlineOf(text).length) }, kept);
}

/** The key's comments stay. */
export function withoutValue(text: string, key: string): string {
  let erased = text;
  for (let spot = spotsOf(erased, key)[0]; spot?.pair && spot.rest.length === 0; spot = spotsOf(erased, key)[0])
    erased = erase(erased, spot);
  return firstSound(
    text,
    key,
    [erased],
    (values) => !values.has(key) || (erased !== text && values.get(key)?.inherited === true),
  );
}

/** Only the lines that are comments. */
export const withoutValues = (text: string): string => (text.match(/^[ \t]*#.*(\r?\n|$)/gm) ?? []).join("");

/** A new params file. `values` must be sorted by key. */
export function paramsText(values: readonly (readonly [string, unknown])[]): string {
  const keys = new Set(values.map(([key]) => key));
  let open: string[] = [];
  const lines = values.flatMap(([key, value]) => {
    const parts = key.split(".");
    // A key cannot both have a value and head others, so those under one keep their dots.
    const taken = parts.findIndex((_, depth) => keys.has(parts.slice(0, depth + 1).join(".")));
    const headings = parts.slice(0, taken);
    const fresh = headings.findIndex((name, depth) => name !== open[depth]);
    open = headings;
    const opened =
      fresh < 0 ? [] : headings.map((name, depth) => `${"  ".repeat(depth)}${keyScalar(name)}:\n`).slice(fresh);
    return [...opened, `${"  ".repeat(taken)}${keyScalar(parts.slice(taken).join("."))}: ${scalar(value)}\n`];
  });
  return lines.join("");
}
