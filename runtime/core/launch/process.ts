/** What surrounds the hosts of one process: its threads, its signals, its console and its last words. */
import { format } from "node:util";
import { addon } from "../../../native/addon.ts";
import { explain, traceOf } from "../errors.ts";
import { HORUS, type LogSink, streamOf } from "../log.ts";
import { busyNode } from "../scheduler/watchdog.ts";
import type { HostPlan } from "./artifact.ts";
import type { Board } from "./board.ts";
import { Host } from "./host.ts";
import type { Wiring } from "./wiring.ts";

/** Tells `run.mjs` that it is a host of a launch, and not the launcher. */
export const HOST_VARIABLE = "HORUS_HOST";

export interface HostOrder {
  board: string;
  host: number;
  graceNs: number;
}

const CONSOLE_LEVELS = { log: "info", info: "info", debug: "info", warn: "warn", error: "error" } as const;

/** With several processes a line must say whose it is. A worker's console would wait for the main thread. */
function routeConsole(plan: HostPlan, prefixed: boolean, logs: LogSink): void {
  for (const [method, level] of Object.entries(CONSOLE_LEVELS)) {
    console[method as keyof typeof CONSOLE_LEVELS] = (...values: unknown[]): void => {
      if (prefixed) logs(level, busyNode() ?? plan.process.name, format(...values));
      else addon().writeOutput(streamOf(level), `${format(...values)}\n`);
    };
  }
}

/** Runs one host on this thread, until it has shut down. It never throws: a failure goes to the board. */
export async function runHost(plan: HostPlan, wiring: Wiring, board: Board, logs: LogSink): Promise<void> {
  const prefixed = wiring.artifact.plan.processes.length > 1;
  if (prefixed || plan.index !== plan.first) routeConsole(plan, prefixed, logs);
  const names = plan.nodes.map((node) => node.name).join(", ");
  let host: Host | undefined;
  const fail = (message: string): void => {
    logs("error", HORUS, message);
    if (host) host.end({ cause: "fatal", node: names });
    else board.stop(true);
  };
  process.on("uncaughtException", (error) =>
    fail(`process ${plan.process.name} (node ${names}) failed outside any hook: ${traceOf(error)}`),
  );
  try {
    host = new Host(plan, wiring, board, logs);
    await host.run();
  } catch (error) {
    fail(explain(error));
  }
}

/** Runs the hosts of the process that `first` leads: that one here, and the others in workers. */
export async function runProcess(
  first: HostPlan,
  wiring: Wiring,
  board: Board,
  logs: LogSink,
  graceNs: number,
): Promise<void> {
  board.enter(first.index);
  const others = wiring.artifact.hosts.filter((host) => host.first === first.index && host !== first);
  const workers = others.map((host) => {
    const { Worker } = process.getBuiltinModule("node:worker_threads");
    const order: HostOrder = { board: board.name, host: host.index, graceNs };
    const env = { ...process.env, [HOST_VARIABLE]: JSON.stringify(order) };
    const worker = new Worker(`${wiring.artifact.folder}/run.mjs`, { env, argv: ["--", ...process.argv.slice(2)] });
    return new Promise<void>((resolve) => {
      let cause: string | undefined;
      worker.on("error", (error) => (cause = traceOf(error)));
      worker.on("exit", (code) => {
        if (!board.stopping && board.leaving(first.index) === 0) {
          const names = host.nodes.map((node) => node.name).join(", ");
          logs("error", HORUS, `the thread of node ${names} ended: ${cause ?? `it exited with code ${code}`}`);
          if (first.process.restart === "never") board.stop(true);
          else board.leave(first.index, 1);
        }
        resolve();
      });
    });
  });
  await Promise.all([runHost(first, wiring, board, logs), ...workers]);
}
