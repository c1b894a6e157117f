/** The programs of a launch file, under the same supervisor as an artifact's processes. */
import { addon } from "../../../native/addon.ts";
import type { Restart } from "../../../schema/options.ts";
import { HORUS, liveSink, logFor } from "../log.ts";
import { Loop } from "../scheduler/loop.ts";
import { currentNamespace, Domain, endOf } from "../topics/domain.ts";
import { RingInlet } from "../topics/ring.ts";
import { Board } from "./board.ts";
import { EMERGENCY_TOPIC, STOP_SIGNALS } from "./options.ts";
import { deletionAlarm } from "./presence.ts";
import { Supervisor } from "./supervisor.ts";

export interface SessionProgram {
  name: string;
  command: string;
  args: string[];
  env: Record<string, string>;
  delaySeconds: number;
  restart: Restart;
}

/** Resolves to the exit code, once every program has finished or the launch was stopped. */
export async function runSession(name: string, programs: readonly SessionProgram[], graceNs: number): Promise<number> {
  const [logs, domain] = [liveSink(), Domain.shared()];
  const log = logFor(HORUS, logs);
  const info = {
    name,
    pid: process.pid,
    startedAt: Date.now(),
    nodes: [],
    programs: programs.map((program) => program.name),
  };
  const board = Board.create(domain, info, 0, 0);
  const stopped = new Promise<void>((resolve) => board.listen(() => board.stopping && resolve()));
  for (const signal of STOP_SIGNALS) process.on(signal, () => board.stop(false));
  const emergency = endOf(domain.open(EMERGENCY_TOPIC, { kind: "bool" }), RingInlet);
  const onEmergency = (): void => {
    emergency.poll();
    if (!emergency.takeNewest() || board.stopping) return;
    board.stop(true);
    log.error(`a message on ${EMERGENCY_TOPIC} stops the launch`);
  };
  Loop.add({ dueNs: Infinity, step: onEmergency }, [emergency]);
  Loop.add(deletionAlarm(log));

  const supervisor = new Supervisor(board, logs, graceNs);
  for (const { name: prefix, delaySeconds, env, ...program } of programs) {
    if (delaySeconds > 0) await board.until(() => board.stopping, delaySeconds * 1e3);
    if (board.stopping) break;
    log.info(`starting ${prefix}`);
    await supervisor.start({
      ...program,
      title: `program ${prefix}`,
      prefix,
      env: { ...process.env, ...env },
      mayFinish: true,
    });
  }
  supervisor.onIdle = () => board.stop(false);
  if (supervisor.idle) board.stop(false);
  await stopped;
  await supervisor.stop();
  addon().sweep(currentNamespace(), false);
  return board.failed ? 1 : 0;
}
