/** The two ends of a topic as bytes. Ports put types on top of them. */
import type { Memory } from "../codec/memory.ts";

export interface Outlet {
  /** Where the next message goes, once `prepare` has been called. */
  readonly memory: Memory;
  readonly at: number;
  prepare(): void;
  commit(): void;
  close(): void;
}

export interface Inlet {
  /** Where the message taken last is. It stays intact until another is taken. */
  readonly memory: Memory;
  readonly at: number;
  readonly capacity: number;
  /** As of the last `poll`: messages ever sent, those behind this subscriber, and those that it lost. */
  readonly sent: number;
  readonly cursor: number;
  readonly dropped: number;
  take(): boolean;
  takeNewest(): boolean;
  poll(): void;
  /** -1 when nothing has been sent. */
  ageNs(): number;
  close(): void;
}
