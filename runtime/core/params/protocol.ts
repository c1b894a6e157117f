/** What a launcher and the clients of its params say to each other: JSON text in a dynamic value, which takes any key. */
import type { Written } from "../../../schema/params.ts";
import type { Setting } from "./store.ts";

export type ParamChange =
  | { op: "set"; key: string; written: Written }
  | { op: "forget"; keys?: readonly string[] }
  /** Reads the files now, without waiting to notice that they changed. */
  | { op: "reload" };

export interface Request {
  id: string;
  changes: ParamChange[];
}

export interface Snapshot {
  /** What the layers under the live one give. */
  stored: [string, Setting][];
  live: [string, Written][];
  /** The latest requests, each with its error or with "". */
  answers: [id: string, error: string][];
}

export const REQUEST_BYTES = 16 * 2 ** 10;

export const requestsOf = (launch: string): string => `${launch}.requests`;
export const snapshotsOf = (launch: string): string => `${launch}.params`;
export const bytesOf = (value: unknown): number => Buffer.byteLength(JSON.stringify(value));
