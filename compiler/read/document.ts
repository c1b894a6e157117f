import type { Written } from "../../schema/params.ts";
import type { Span } from "../diagnostics/finding.ts";

export type Path = readonly (string | number)[];

/** A file's data, and where each key and value of it stands. A path that is not there gives the nearest that is. */
export interface Document {
  readonly file: string;
  readonly text: string;
  /** Plain JSON values. */
  readonly data: unknown;
  key(path: Path): Span;
  value(path: Path): Span;
  /** The whole header of a table, or else its key. */
  table(path: Path): Span;
  /** The value as it was typed, so that `3.10` is not `3.1`. */
  written(path: Path): Written;
}

export interface Position {
  key?: Span;
  value?: Span;
  header?: Span;
}

export const isTable = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export function valueAt(data: unknown, path: Path): unknown {
  let value = data;
  for (const part of path) {
    value =
      typeof value === "object" && value !== null && Object.hasOwn(value, part) ? Reflect.get(value, part) : undefined;
  }
  return value;
}

export const pathKey = (path: Path): string => JSON.stringify(path.map(String));

/** The three lookups of a document, over an index by `pathKey` that is built when it is first needed. */
export function positionsFrom(
  file: string,
  build: () => Map<string, Position>,
): Pick<Document, "key" | "value" | "table"> {
  let index: Map<string, Position> | undefined;
  const find =
    (pick: (position: Position) => Span | undefined) =>
    (path: Path): Span => {
      index ??= build();
      for (let length = path.length; length > 0; length--) {
        const position = index.get(pathKey(path.slice(0, length)));
        const span = position && pick(position);
        if (span) return span;
      }
      return { file, start: 0, end: 0 };
    };
  return {
    key: find(({ key, value }) => key ?? value),
    value: find(({ key, value, header }) => value ?? header ?? key),
    table: find(({ key, value, header }) => header ?? key ?? value),
  };
}
