/** What makes running nodes visible to `horus node`, in a launch and in a plain Scheduler alike. */
import { addon } from "../../../native/addon.ts";
import type { Log } from "../node.ts";
import { Alarm } from "../scheduler/loop.ts";
import type { NodeRunner } from "../scheduler/runner.ts";
import { COMMAND, COMMAND_DONE, COMMAND_SENT, NODE_COMMANDS, RESTARTS, STATE } from "../scheduler/status.ts";
import { nodeNamespace, qualifiedTopic } from "../topics/domain.ts";
import type { RingInlet } from "../topics/ring.ts";
import type { NodeInfo } from "./board.ts";

const CHECK_SEGMENTS_NS = 500e6;

export function nodeInfo(node: Omit<NodeInfo, "title">): NodeInfo {
  const qualified = (ports: Record<string, string>): Record<string, string> =>
    Object.fromEntries(Object.entries(ports).map(([port, topic]) => [port, qualifiedTopic(topic)]));
  return {
    ...node,
    title: [...nodeNamespace(), node.name].join("/"),
    subs: qualified(node.subs),
    pubs: qualified(node.pubs),
  };
}

/** Moves a runner's statistics into `row`. A row that a dead process left counts as one more restart. */
export function moveStatus(runner: NodeRunner, row: Float64Array): void {
  const restarts = row[STATE] === 0 ? 0 : (row[RESTARTS] ?? 0) + 1;
  row.set(runner.status);
  row[RESTARTS] = (row[RESTARTS] ?? 0) + restarts;
  runner.status = row;
}

/** Returns what to call whenever the board's bell rings. */
export function commandServer(runners: readonly NodeRunner[]): () => void {
  const taken = runners.map((runner) => runner.status[COMMAND_DONE]);
  return () => {
    for (const [index, runner] of runners.entries()) {
      const [sent = 0, command] = [runner.status[COMMAND_SENT], NODE_COMMANDS[runner.status[COMMAND] ?? -1]];
      if (sent === taken[index] || !command) continue;
      taken[index] = sent;
      runner.log.info(`told to ${command}`);
      void runner.obey(command).then(() => {
        runner.status[COMMAND_DONE] = sent;
      });
    }
  };
}

/** The subscriptions that wake these nodes. */
export const triggersOf = (runners: readonly NodeRunner[]): RingInlet[] =>
  runners.flatMap(({ ports, schedule }) =>
    schedule.on === undefined ? [] : (ports.inlets.get(schedule.on) as RingInlet),
  );

export function deletionAlarm(log: Log): Alarm {
  let reported = 0;
  const check = (): void => {
    const deleted = addon().deletedSegments();
    if (deleted > reported) {
      log.error(
        `${deleted} of this robot's segments under /dev/shm were deleted (systemd's RemoveIPC does this at logout). ` +
          "It goes on running, but no tool or restarted process can join those topics until it is started again",
      );
    }
    reported = deleted;
  };
  return new Alarm(0, check, CHECK_SEGMENTS_NS);
}
