/** A plain Scheduler's running nodes, as the live commands see them. */
import { existsSync } from "node:fs";
import { Board, type NodeInfo, Phase } from "../launch/board.ts";
import { commandServer, deletionAlarm, moveStatus } from "../launch/presence.ts";
import type { Log } from "../node.ts";
import { ParamServer } from "../params/live.ts";
import { homeParamsFile } from "../params/sources.ts";
import type { ParamStore } from "../params/store.ts";
import { type Alarm, Loop } from "../scheduler/loop.ts";
import type { NodeRunner } from "../scheduler/runner.ts";
import { watchedNodes, watchNodes } from "../scheduler/watchdog.ts";
import type { Domain } from "../topics/domain.ts";

export const hasHomeParams = (): boolean => existsSync(homeParamsFile());

export class Showing {
  readonly #board: Board;
  readonly #params: ParamServer;
  readonly #alarm: Alarm;
  readonly #runners: readonly NodeRunner[];

  constructor(name: string, domain: Domain, nodes: ReadonlyMap<NodeRunner, NodeInfo>, store: ParamStore, log: Log) {
    this.#runners = [...nodes.keys()];
    const info = {
      name,
      pid: process.pid,
      startedAt: Date.now(),
      paramsFile: homeParamsFile(),
      nodes: [...nodes.values()],
    };
    this.#board = Board.create(domain, info, 1, 0);
    this.#params = new ParamServer(domain, this.#board.name, store, new Map([["home", homeParamsFile()]]), log);
    this.#board.enter(0);
    this.#board.advance(0, Phase.ready);
    for (const [index, runner] of this.#runners.entries()) moveStatus(runner, this.#board.row(index));
    this.#board.listen(commandServer(this.#runners));
    this.#alarm = deletionAlarm(log);
    Loop.add(this.#alarm);
    watchNodes([...watchedNodes(), ...this.#runners], false);
  }

  /** Never from inside a tick, whose runner still holds its row of the board. */
  close(): void {
    for (const runner of this.#runners) runner.status = runner.status.slice();
    watchNodes(
      watchedNodes().filter((runner) => !this.#runners.includes(runner)),
      false,
    );
    Loop.remove(this.#alarm);
    this.#params.close();
    this.#board.close();
  }
}
