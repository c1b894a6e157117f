/** The real-time loop of one thread: it sleeps on a futex until a task is due or a watched topic has a message. */
import { addon, NEXT_STEP } from "../../../native/addon.ts";
import { realTime } from "../time.ts";
import { Domain } from "../topics/domain.ts";
import type { RingInlet } from "../topics/ring.ts";
import { Waiter } from "../topics/waiter.ts";

export interface Task {
  /** When it next wants a step. It gets others too. */
  readonly dueNs: number;
  /** Must poll every inlet that was watched for it, or the loop will never sleep. */
  step(nowNs: number): void;
}

const NEVER_MS = 2 ** 31 - 1;
let current: Loop | undefined;

export class Loop {
  readonly #registers = addon().registers;
  readonly #time = realTime();
  readonly #waiter = new Waiter(Domain.shared());
  readonly #watched = new Map<Task, readonly RingInlet[]>();
  /** Without it libuv would think that the program has ended. */
  readonly #keepAlive = setInterval(() => {}, NEVER_MS);
  #tasks: readonly Task[] = [];

  private constructor() {
    addon().startPump(this.#waiter.handle, () => this.#step());
  }

  /** Starts the loop if need be. Adding a task again changes what is watched for it. */
  static add(task: Task, watched: readonly RingInlet[] = []): void {
    current ??= new Loop();
    current.#unwatch(task);
    current.#watched.set(task, watched);
    for (const inlet of watched) current.#waiter.watch(inlet);
    current.#tasks = [...current.#watched.keys()];
    Loop.wake();
  }

  /** The loop ends with its last task. */
  static remove(task: Task): void {
    if (!current) return;
    current.#unwatch(task);
    current.#watched.delete(task);
    current.#tasks = [...current.#watched.keys()];
    if (current.#tasks.length > 0) return;
    addon().stopPump();
    clearInterval(current.#keepAlive);
    current.#waiter.close();
    current = undefined;
  }

  /** Asks for a step as soon as the event loop is free. */
  static wake(): void {
    if (current) current.#registers[NEXT_STEP] = 0;
  }

  #unwatch(task: Task): void {
    for (const inlet of this.#watched.get(task) ?? []) this.#waiter.unwatch(inlet);
  }

  #step(): void {
    const tasks = this.#tasks;
    const registers = this.#registers;
    const nowNs = this.#time.nowNs();
    registers[NEXT_STEP] = Infinity;
    for (let index = 0; index < tasks.length; index++) {
      const task = tasks[index] as Task;
      if (tasks !== this.#tasks && !this.#watched.has(task)) continue;
      task.step(nowNs);
      if (task.dueNs < (registers[NEXT_STEP] as number)) registers[NEXT_STEP] = task.dueNs;
    }
  }
}

/** Runs `action` once at a time on the monotonic clock, and then every `periodNs` if that is given. */
export class Alarm implements Task {
  dueNs: number;
  readonly #action: () => void;
  readonly #periodNs: number;

  constructor(dueNs: number, action: () => void, periodNs = Infinity) {
    this.dueNs = dueNs;
    this.#action = action;
    this.#periodNs = periodNs;
  }

  step(nowNs: number): void {
    if (nowNs < this.dueNs) return;
    this.dueNs = nowNs + this.#periodNs;
    this.#action();
  }
}
