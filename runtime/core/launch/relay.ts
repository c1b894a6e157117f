/** Passes on the output of a program that is not ours, as prefixed log lines. */
import type { ChildProcess } from "node:child_process";
import type { Readable } from "node:stream";
import { addon } from "../../../native/addon.ts";
import { type Level, type LogSink, streamOf, terminalLines } from "../log.ts";

const MAX_LINE = 64 * 2 ** 10;
/** This thread also guards the failsafes and takes the signals, however much a program prints. */
const LINES_PER_TURN = 128;
/** A daemon that left the program's group may keep a pipe open for ever. */
const [QUIET_MS, MAX_LINGER_MS] = [500, 5000];

async function readLines(child: ChildProcess, pipe: Readable, write: (line: string) => void): Promise<void> {
  let [partial, busy] = ["", false];
  child.once("exit", () => {
    const giveUpAt = performance.now() + MAX_LINGER_MS;
    const timer = setInterval(() => {
      if (busy && performance.now() < giveUpAt) return;
      clearInterval(timer);
      pipe.destroy();
    }, QUIET_MS).unref();
  });
  try {
    for await (const text of pipe.setEncoding("utf8")) {
      busy = true;
      const lines = (partial + text).split(/\r?\n/);
      partial = (lines.at(-1) as string).length > MAX_LINE ? "" : (lines.pop() as string);
      for (const [index, line] of lines.entries()) {
        write(line);
        if (index % LINES_PER_TURN === 0) await new Promise((resume) => setTimeout(resume));
      }
      busy = false;
    }
  } catch {
    // It was destroyed above.
  }
  if (partial !== "") write(partial);
}

/** Resolves once both of its streams have ended. */
export async function relayOutput(child: ChildProcess, prefix: string, logs: LogSink): Promise<void> {
  const relay = (pipe: Readable | null, level: Level): Promise<void> | null =>
    pipe &&
    readLines(child, pipe, (line) => {
      const [, source] = /^\[([\w.-]+)\] /.exec(line) ?? [];
      // A HORUS program has filed its own lines already.
      if (source === undefined) logs(level, prefix, line);
      else addon().writeOutput(streamOf(level), source === prefix ? `${line}\n` : terminalLines(level, prefix, line));
    });
  await Promise.all([relay(child.stdout, "info"), relay(child.stderr, "warn")]);
}
