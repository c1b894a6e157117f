/** Launch files that are running. */
import { namespaceOf } from "../../schema/names.ts";
import { didYouMean, listOf, nearest } from "../../schema/suggest.ts";
import { print, printDone, printJson, printTable } from "../core/command.ts";
import { Refusal } from "../core/errors.ts";
import type { Board } from "../core/launch/board.ts";
import { EMERGENCY_TOPIC } from "../core/launch/options.ts";
import { isMine, runningLaunches, segments } from "./discovery.ts";

const POLL_MS = 25;

/** In every namespace unless one is named, since a launch file may choose its own. */
function sessions(only: string | undefined): { namespace: string; board: Board }[] {
  // Opening a namespace clears it of leftovers, so only those with a session's topic are opened.
  const all = segments().filter(({ name }) => name === EMERGENCY_TOPIC);
  const foreign = new Set(all.filter((segment) => !isMine(segment)).map((segment) => segment.namespace));
  const namespaces =
    only === undefined
      ? new Set(all.map((segment) => segment.namespace).filter((each) => !foreign.has(each)))
      : [namespaceOf(only)];
  return [...namespaces].flatMap((namespace) => {
    try {
      return runningLaunches(namespace).flatMap((board) => (board.info.programs ? [{ namespace, board }] : []));
    } catch (error) {
      if (only !== undefined) throw error;
      return [];
    }
  });
}

export function showSessions(json: boolean, only: string | undefined): number {
  const rows = sessions(only).map(({ namespace, board: { info } }) => ({
    session: info.name,
    namespace,
    pid: info.pid,
    uptime: Math.round((Date.now() - info.startedAt) / 1e3),
    programs: info.programs ?? [],
  }));
  if (json) printJson(rows);
  else if (rows.length === 0) print("No launch file is running.\n");
  else {
    const cells = rows.map((row) => [
      row.session,
      row.namespace,
      String(row.pid),
      `${row.uptime} s`,
      row.programs.join(", "),
    ]);
    printTable([["SESSION", "NAMESPACE", "PID", "UPTIME", "PROGRAMS"], ...cells]);
  }
  return 0;
}

export async function stopSession(name: string, only: string | undefined): Promise<number> {
  const all = sessions(only);
  const chosen = all.filter(({ board }) => board.info.name === name);
  const namespaces = [...new Set(chosen.map(({ namespace }) => namespace))];
  if (chosen.length === 0) {
    const meant = nearest(
      name,
      all.map(({ board }) => board.info.name),
    );
    throw new Refusal(`no session \`${name}\` is running${didYouMean(meant)}`);
  }
  if (namespaces.length > 1)
    throw new Refusal(`\`${name}\` runs in ${listOf(namespaces, "and")}; choose one with --namespace`);
  for (const { board } of chosen) board.stop(false);
  while (chosen.some(({ board }) => board.launcherAlive)) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  printDone(`Stopped ${name}.\n`);
  return 0;
}
