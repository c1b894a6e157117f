/** A thread's or a tool's view of the params that a launcher serves. */
import type { Written } from "../../../schema/params.ts";
import { dynamicShape, type Shape } from "../../../schema/shape.ts";
import { Refusal } from "../errors.ts";
import type { Time } from "../time.ts";
import { type Domain, endOf } from "../topics/domain.ts";
import { PortPublisher, PortSubscriber } from "../topics/ports.ts";
import { RingInlet, RingOutlet } from "../topics/ring.ts";
import type { Declarations } from "./declarations.ts";
import {
  bytesOf,
  type ParamChange,
  REQUEST_BYTES,
  type Request,
  requestsOf,
  type Snapshot,
  snapshotsOf,
} from "./protocol.ts";
import { checkSetting, type ParamSource, type Setting } from "./store.ts";

/** The rest of a request is its id. */
const CHANGES_BYTES = 16_000;
/** A request is lost only when more clients ask at once than the topic holds. */
const RESEND_AFTER_NS = 1e9;

export class ParamClient implements ParamSource {
  readonly declarations: Declarations;
  readonly inlet: RingInlet;
  settings = new Map<string, Setting>();
  readonly #time: Time;
  readonly #snapshots: PortSubscriber<string>;
  readonly #outlet: RingOutlet;
  readonly #requests: PortPublisher<string, string>;
  readonly #name = Math.random().toString(36).slice(2);
  /** One request is out at a time, so that no burst of changes can overrun the topic. The rest wait here. */
  #waiting: ParamChange[] = [];
  #unanswered: Request | undefined;
  #resendAtNs = Infinity;
  #stored = new Map<string, Setting>();
  #sent = 0;
  /** What the launcher said of the last request that it answered: its error, or "". */
  lastError = "";

  constructor(domain: Domain, launch: string, declarations: Declarations) {
    this.declarations = declarations;
    this.#time = domain.time;
    const snapshots = domain.join(snapshotsOf(launch));
    this.inlet = endOf(snapshots, RingInlet);
    this.#snapshots = new PortSubscriber(this.inlet, JSON.parse(snapshots.facts.description) as Shape);
    this.#outlet = endOf(domain.join(requestsOf(launch)), RingOutlet);
    this.#requests = new PortPublisher(this.#outlet, dynamicShape(REQUEST_BYTES), domain.time);
    this.update();
  }

  /** Whether the launcher has answered every change. */
  get settled(): boolean {
    return this.#unanswered === undefined;
  }

  /** Whether there was news. */
  update(): boolean {
    this.inlet.poll();
    if (this.#unanswered !== undefined && this.#time.nowNs() >= this.#resendAtNs) this.#send(this.#unanswered);
    if (this.inlet.sent === this.inlet.cursor) return false;
    const { stored, live, answers } = JSON.parse(this.#snapshots.latest() as string) as Snapshot;
    const answer = answers.find(([id]) => id === this.#unanswered?.id);
    if (answer) [this.#unanswered, this.lastError] = [undefined, answer[1]];
    [this.#stored, this.settings] = [new Map(stored), new Map(stored)];
    for (const [key, written] of live) this.settings.set(key, { written, layer: "live" });
    for (const change of [...(this.#unanswered?.changes ?? []), ...this.#waiting]) this.#anticipate(change);
    this.#sendWaiting();
    return true;
  }

  /** So that a node reads back what it set, before the launcher has answered. */
  #anticipate(change: ParamChange): void {
    if (change.op === "set") this.settings.set(change.key, { written: change.written, layer: "live" });
    if (change.op !== "forget") return;
    for (const key of change.keys ?? [...this.settings.keys()]) {
      const stored = this.#stored.get(key);
      if (stored) this.settings.set(key, stored);
      else this.settings.delete(key);
    }
  }

  #send(request: Request): void {
    [this.#unanswered, this.#resendAtNs] = [request, this.#time.nowNs() + RESEND_AFTER_NS];
    this.#requests.send(JSON.stringify(request));
  }

  #sendWaiting(): void {
    if (this.#unanswered || this.#waiting.length === 0) return;
    let bytes = 0;
    const tooMany = this.#waiting.findIndex((change) => {
      bytes += bytesOf(change) + 1;
      return bytes > CHANGES_BYTES;
    });
    this.#send({
      id: `${this.#name}.${this.#sent++}`,
      changes: this.#waiting.splice(0, tooMany < 0 ? Infinity : tooMany),
    });
  }

  request(change: ParamChange): void {
    if (bytesOf(change) >= CHANGES_BYTES) throw new Refusal(`a live value may take at most ${CHANGES_BYTES} bytes`);
    if (change.op === "set") this.#waiting = this.#waiting.filter((old) => old.op !== "set" || old.key !== change.key);
    this.#waiting.push(change);
    this.#anticipate(change);
    this.#sendWaiting();
  }

  set(key: string, written: Written): void {
    checkSetting(this.declarations, key, written);
    this.request({ op: "set", key, written });
  }

  forget(keys?: readonly string[]): void {
    this.request({ op: "forget", keys });
  }

  close(): void {
    this.inlet.close();
    this.#outlet.close();
  }
}
