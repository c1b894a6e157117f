/** `console`, the standard streams and `process.exit`, by which a node's code reaches past the runtime. */
import { format } from "node:util";
import { HORUS, type Level, type LogSink } from "../log.ts";

const CONSOLE_LEVELS = { log: "info", info: "info", debug: "info", warn: "warn", error: "error" } as const;

/** Node's own console waits for a full pipe, and in a worker for the main thread. */
export function routeConsole(write: (level: Level, text: string) => void): void {
  for (const [method, level] of Object.entries(CONSOLE_LEVELS)) {
    console[method as keyof typeof CONSOLE_LEVELS] = (...values: unknown[]): void => write(level, format(...values));
  }
}

/** For nodes with no supervisor over them: an exit before `work` is done is a failure, and names its `culprit`. */
export async function reportingExit<Result>(
  logs: LogSink,
  culprit: () => string,
  work: () => Promise<Result>,
): Promise<Result> {
  const report = (code: number): void => {
    logs("error", HORUS, `${culprit()} exited with code ${code}, so the launch ends`);
    process.exitCode = code || 1;
  };
  process.on("exit", report);
  try {
    return await work();
  } finally {
    process.off("exit", report);
  }
}

/** An exit would drop what a node gave to `process.stdout.write`, and a slow reader has not yet taken. */
export async function streamsDrained(): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write("", resolve));
  }
}
