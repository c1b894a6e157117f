/** Nodes' logs: `[node] text` on the terminal, and a line of JSON in the file that `horus log` reads. */
import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { format } from "node:util";
import { addon, LOG_FILE, STDERR, STDOUT } from "../../native/addon.ts";
import { horusHome } from "./home.ts";
import type { Log } from "./node.ts";
import { usesColour, writeFully } from "./output.ts";
import { currentNamespace } from "./topics/domain.ts";

export const LEVELS = ["debug", "info", "warn", "error"] as const;
export type Level = (typeof LEVELS)[number];
export type LogSink = (level: Level, source: string, text: string) => void;

/** A line of the log file. watchdog.hpp writes these too. */
export interface LogRecord {
  v: 1;
  /** Milliseconds since 1970. */
  time: number;
  level: Level;
  node: string;
  text: string;
}

/** The source of the runtime's own lines. */
export const HORUS = "horus";
const DEFAULT_MAX_FILE_BYTES = 10 * 2 ** 20;
const COLOURS: Partial<Record<Level, string>> = { debug: "2", warn: "33", error: "31" };

export function logFor(source: string, sink: LogSink): Log {
  const at =
    (level: Level) =>
    (...values: unknown[]): void =>
      sink(level, source, format(...values));
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}

export const logFile = (namespace: string = currentNamespace()): string =>
  join(process.env.HORUS_LOG_DIR || join(horusHome(), "logs"), `${namespace}.jsonl`);

export const streamOf = (level: Level): number => (level === "warn" || level === "error" ? STDERR : STDOUT);

const coloured: boolean[] = [];

export function terminalLines(level: Level, source: string, text: string): string {
  const colour = COLOURS[level];
  const stream = streamOf(level);
  if (colour) coloured[stream] ??= usesColour(stream);
  const prefix = colour && coloured[stream] ? `\x1b[${colour}m[${source}]\x1b[0m ` : `[${source}] `;
  return `${prefix}${text.replaceAll("\n", () => `\n${prefix}`)}\n`;
}

function shownLevels(): ReadonlySet<Level> {
  const least = LEVELS.indexOf(process.env.HORUS_LOG_LEVEL as Level);
  return new Set(LEVELS.slice(least < 0 ? 1 : least));
}

let fileIsOpen: boolean | undefined;

function openLogFile(): boolean {
  if (/^(0|false)$/i.test(process.env.HORUS_LOG_FILE ?? "")) return false;
  try {
    mkdirSync(dirname(logFile()), { recursive: true, mode: 0o700 });
  } catch {
    // A robot with no home folder, or a read-only one, still logs to its terminal.
    return false;
  }
  addon().setLogFile(logFile(), Number(process.env.HORUS_LOG_MAX_SIZE) || DEFAULT_MAX_FILE_BYTES);
  return true;
}

/** Never waits, whatever the terminal or the disk does. */
export function liveSink(): LogSink {
  const shown = shownLevels();
  fileIsOpen ??= openLogFile();
  return (level, source, text) => {
    if (shown.has(level)) addon().writeOutput(streamOf(level), terminalLines(level, source, text));
    if (!fileIsOpen || (level === "debug" && !shown.has(level))) return;
    const record: LogRecord = { v: 1, time: Date.now(), level, node: source, text };
    addon().writeOutput(LOG_FILE, `${JSON.stringify(record)}\n`);
  };
}

/** Loses nothing and keeps the order of both streams, for runs whose output must repeat. */
export function blockingSink(): LogSink {
  const shown = shownLevels();
  return (level, source, text) => {
    if (shown.has(level)) writeFully(streamOf(level), terminalLines(level, source, text));
  };
}

/** Passes one line a second, and counts the rest. */
export class Throttle {
  #quietUntilNs = -Infinity;
  #held = 0;

  /** What to add to the line, or undefined when it should be left out. */
  admit(nowNs: number): string | undefined {
    if (nowNs < this.#quietUntilNs) {
      this.#held++;
      return undefined;
    }
    const note = this.#held > 0 ? ` (and ${this.#held} more since the last report)` : "";
    [this.#quietUntilNs, this.#held] = [nowNs + 1e9, 0];
    return note;
  }
}
