/** TOML. smol-toml reads the values; the slower parser that knows positions runs only when one is asked for. */
import { parse, TomlError } from "smol-toml";
import { type AST, parseTOML } from "toml-eslint-parser";
import { Lines } from "../../schema/encoding.ts";
import type { Written } from "../../schema/params.ts";
import type { Finding, Span } from "../diagnostics/finding.ts";
import { type Document, isTable, type Path, type Position, pathKey, positionsFrom, valueAt } from "./document.ts";
import { explainTomlError } from "./toml-errors.ts";

export const MAX_TOML_DEPTH = 64;

function indexPositions(file: string, text: string): Map<string, Position> {
  const index = new Map<string, Position>();
  const span = ({ range: [start, end] }: AST.TOMLNode): Span => ({ file, start, end });
  const note = (path: Path, position: Position): void =>
    void index.set(pathKey(path), { ...position, ...index.get(pathKey(path)) });
  const nameOf = (key: AST.TOMLBare | AST.TOMLQuoted): string => (key.type === "TOMLBare" ? key.name : key.value);

  function visitValue(path: Path, value: AST.TOMLContentNode): void {
    note(path, { value: span(value) });
    if (value.type === "TOMLInlineTable") for (const pair of value.body) visitPair(path, pair);
    if (value.type === "TOMLArray") for (const [at, item] of value.elements.entries()) visitValue([...path, at], item);
  }

  function visitPair(parent: Path, pair: AST.TOMLKeyValue): void {
    const path = [...parent];
    for (const key of pair.key.keys) {
      path.push(nameOf(key));
      note(path, { key: span(key) });
    }
    visitValue(path, pair.value);
  }

  function visitTable(table: AST.TOMLTable): void {
    const keys = table.key.keys.values();
    for (const [at, part] of table.resolvedKey.entries()) {
      const key = typeof part === "string" ? keys.next().value : undefined;
      if (key) note(table.resolvedKey.slice(0, at + 1), { key: span(key) });
    }
    const end = text.indexOf("]", table.key.range[1]) + (table.kind === "array" ? 2 : 1);
    note(table.resolvedKey, { header: { file, start: table.range[0], end } });
    for (const pair of table.body) visitPair(table.resolvedKey, pair);
  }

  try {
    for (const item of parseTOML(text, { tomlVersion: "1.1" }).body[0].body) {
      if (item.type === "TOMLTable") visitTable(item);
      else visitPair([], item);
    }
  } catch {
    // Where the two parsers disagree, a finding at the top of the file is better than none.
  }
  return index;
}

class TooDeep extends Error {}

/** Dates and integers too large for a double become what JSON Schema can judge; `written` still has their text. */
function toJson(value: unknown, depth: number): unknown {
  if (depth > MAX_TOML_DEPTH) throw new TooDeep();
  if (typeof value === "bigint") return Number(value);
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return value.map((item) => toJson(item, depth + 1));
  if (!isTable(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, toJson(inner, depth + 1)]));
}

export function readToml(file: string, text: string): { document?: Document; finding?: Finding } {
  let [raw, data]: unknown[] = [];
  try {
    raw = parse(text, { integersAsBigInt: "asNeeded", maxDepth: MAX_TOML_DEPTH });
    data = toJson(raw, 0);
  } catch (error) {
    if (!(error instanceof TomlError || error instanceof TooDeep)) throw error;
    const offset =
      error instanceof TomlError ? Math.min(text.length, new Lines(text).offsetOf(error.line, error.column)) : 0;
    if (error instanceof TomlError && !error.message.includes("excessively nested")) {
      return { finding: explainTomlError(file, text, offset, error.message) };
    }
    const message = `this is nested deeper than the limit of ${MAX_TOML_DEPTH} levels`;
    return { finding: { code: "limit-exceeded", message, at: { file, start: offset, end: offset + 1 } } };
  }
  const positions = positionsFrom(file, () => indexPositions(file, text));
  const written = (path: Path): Written => {
    const value = valueAt(raw, path);
    if (typeof value === "string") return { quoted: value };
    if (Array.isArray(value)) return value.map((_, at) => written([...path, at]));
    if (isTable(value) && !(value instanceof Date)) {
      return { table: Object.fromEntries(Object.keys(value).map((key) => [key, written([...path, key])])) };
    }
    const { start, end } = positions.value(path);
    return typeof value === "boolean" || start === end ? String(value) : text.slice(start, end);
  };
  return { document: { file, text, data, ...positions, written } };
}
