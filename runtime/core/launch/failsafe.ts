/** Sends a topic's failsafe: when its publishers fall silent, and on every stop. */
import { formatDuration } from "../../../schema/options.ts";
import { codecOf } from "../codec/codec.ts";
import { memoryFor } from "../codec/create.ts";
import type { Log } from "../node.ts";
import type { Task } from "../scheduler/loop.ts";
import { endOf } from "../topics/domain.ts";
import { PortPublisher } from "../topics/ports.ts";
import { RingInlet, RingOutlet } from "../topics/ring.ts";
import { type Board, Phase } from "./board.ts";
import type { Wiring } from "./wiring.ts";

/** Ports close the moment that a stop begins, so this waits only for a send that was already under way. */
const HALT_PATIENCE_MS = 100;
const SENDER_PATIENCE_MS = 100;
const [UNSENT, SENDING, SENT] = [0, 1, 2];

export class Failsafe {
  readonly topic: string;
  readonly timeoutNs: number;
  /** Its number on the board. */
  readonly index: number;
  readonly #publisher: PortPublisher<unknown, unknown>;
  readonly #value: unknown;

  private constructor(wiring: Wiring, topic: string, index: number, timeoutNs: number, bytes: string) {
    [this.topic, this.index, this.timeoutNs] = [topic, index, timeoutNs];
    const shape = wiring.artifact.shapeOf(topic);
    const memory = memoryFor(shape);
    memory.bytes.write(bytes, "base64");
    // Sent as a value, so that it gets a timestamp.
    this.#value = codecOf(shape).decode(memory, 0);
    this.#publisher = new PortPublisher(endOf(wiring.ring(topic), RingOutlet, false), shape, wiring.domain.time);
  }

  static openAll(wiring: Wiring, wanted: (topic: string) => boolean = () => true): Failsafe[] {
    const guarded = wiring.artifact.plan.topics.flatMap(({ name, failsafe }) =>
      failsafe ? [{ name, ...failsafe }] : [],
    );
    return guarded.flatMap(({ name, timeoutNs, bytes }, index) =>
      wanted(name) ? [new Failsafe(wiring, name, index, timeoutNs, bytes)] : [],
    );
  }

  send(): void {
    this.#publisher.send(this.#value);
  }
}

/** Runs outside the publishers' processes, so it needs nothing of them. It fires once for each silence. */
export class SilenceGuard implements Task {
  dueNs = Infinity;
  readonly #failsafe: Failsafe;
  readonly #inlet: RingInlet;
  readonly #log: Log;
  #startedNs = 0;
  /** How many messages the topic had, counting the failsafe, when it last went out. */
  #firedAt = -1;

  constructor(wiring: Wiring, failsafe: Failsafe, log: Log) {
    this.#failsafe = failsafe;
    this.#inlet = endOf(wiring.ring(failsafe.topic), RingInlet, false);
    this.#log = log;
  }

  start(nowNs: number): void {
    this.#startedNs = nowNs;
    this.dueNs = nowNs + this.#failsafe.timeoutNs;
  }

  step(nowNs: number): void {
    if (nowNs < this.dueNs) return;
    const { topic, timeoutNs } = this.#failsafe;
    this.#inlet.poll();
    const ageNs = this.#inlet.ageNs();
    const silentNs = Math.min(ageNs < 0 ? Infinity : ageNs, nowNs - this.#startedNs);
    this.dueNs = nowNs + (silentNs < timeoutNs ? timeoutNs - silentNs : timeoutNs);
    if (silentNs < timeoutNs || this.#inlet.sent === this.#firedAt) return;
    this.#firedAt = this.#inlet.sent + 1;
    this.#failsafe.send();
    this.#log.warn(`topic ${topic} was silent for ${formatDuration(timeoutNs)}, so its failsafe went out`);
  }
}

/** The launcher and every host that uses the topic call this. One of them sends, and all return once it is out. */
export async function sendOnStop(board: Board, failsafes: readonly Failsafe[]): Promise<void> {
  if (failsafes.length === 0) return;
  await board.until(() => board.allReached(Phase.halted, true), HALT_PATIENCE_MS);
  for (const failsafe of failsafes) {
    const claimed = board.swapFailsafe(failsafe.index, UNSENT, SENDING) === UNSENT;
    const sent = (): boolean => board.swapFailsafe(failsafe.index, SENT, SENT) === SENT;
    if (!claimed && (await board.until(sent, SENDER_PATIENCE_MS))) continue;
    failsafe.send();
    board.swapFailsafe(failsafe.index, SENDING, SENT);
  }
}
