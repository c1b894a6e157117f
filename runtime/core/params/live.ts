/**
 * Params while a robot runs. The launcher owns them: it takes requests on one topic, watches the files, and publishes
 * every setting on another. All others, in any process, are its clients.
 */
import { statSync } from "node:fs";
import type { Written } from "../../../schema/params.ts";
import { dynamicShape, type Shape } from "../../../schema/shape.ts";
import { Refusal, reasonOf } from "../errors.ts";
import type { Log } from "../node.ts";
import { Loop, type Task } from "../scheduler/loop.ts";
import { type Domain, endOf } from "../topics/domain.ts";
import { PortPublisher, PortSubscriber } from "../topics/ports.ts";
import { type Ring, RingInlet, RingOutlet } from "../topics/ring.ts";
import type { Declarations } from "./declarations.ts";
import { judgeFile, readParamsFileAside } from "./sources.ts";
import { checkSetting, type Layer, type ParamSource, type ParamStore, type Setting } from "./store.ts";

export type ParamChange =
  | { op: "set"; key: string; written: Written }
  | { op: "forget"; keys?: readonly string[] }
  /** Reads the files now, without waiting to notice that they changed. */
  | { op: "reload" };

type Request = ParamChange & { id: string };

interface Snapshot {
  settings: [string, Setting][];
  /** The latest requests, each with its error or with "". */
  answers: [id: string, error: string][];
}

const REQUEST_BYTES = 16 * 2 ** 10;
const REQUEST_CAPACITY = 32;
const KEPT_ANSWERS = 64;
/** What the settings may grow by while the robot runs, beyond doubling. */
const SNAPSHOT_ROOM_BYTES = 48 * 2 ** 10;
const WATCH_EVERY_NS = 100e6;

const [requestsOf, snapshotsOf] = [(launch: string) => `${launch}.requests`, (launch: string) => `${launch}.params`];
const sizeOf = (store: ParamStore): number => Buffer.byteLength(JSON.stringify([...store.settings]));

/** JSON inside a dynamic value, which is then a plain string and takes any key. */
const JSON_TEXT = (ring: Ring): Shape => JSON.parse(ring.facts.description) as Shape;

function signatureOf(path: string): string {
  try {
    const file = statSync(path, { throwIfNoEntry: false });
    return file ? `${file.ino} ${file.size} ${file.mtimeMs} ${file.ctimeMs}` : "";
  } catch {
    return "";
  }
}

class WatchedFile {
  readonly layer: Layer;
  readonly path: string;
  #loaded: string;
  #seen: string;

  constructor(layer: Layer, path: string) {
    this.layer = layer;
    this.path = path;
    this.#loaded = this.#seen = signatureOf(path);
  }

  /** Editors empty a file, or move it away, before they write it; so it must look the same twice, unless `atOnce`. */
  takeChange(atOnce: boolean): boolean {
    const [before, now] = [this.#seen, signatureOf(this.path)];
    this.#seen = now;
    if (now === this.#loaded || now === "" || (now !== before && !atOnce)) return false;
    this.#loaded = now;
    return true;
  }
}

export class ParamServer implements Task {
  dueNs = 0;
  readonly #store: ParamStore;
  readonly #log: Log;
  readonly #files: WatchedFile[];
  readonly #inlet: RingInlet;
  readonly #outlet: RingOutlet;
  readonly #requests: PortSubscriber<string>;
  readonly #snapshots: PortPublisher<string, string>;
  readonly #maxBytes: number;
  readonly #unsubscribe: () => void;
  #answers: Snapshot["answers"] = [];
  #reloading: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(domain: Domain, launch: string, store: ParamStore, files: ReadonlyMap<Layer, string>, log: Log) {
    this.#store = store;
    this.#log = log;
    this.#files = [...files].map(([layer, path]) => new WatchedFile(layer, path));
    this.#maxBytes = 2 * sizeOf(store) + SNAPSHOT_ROOM_BYTES;
    const [requestShape, snapshotShape] = [dynamicShape(REQUEST_BYTES), dynamicShape(this.#maxBytes + REQUEST_BYTES)];
    this.#inlet = endOf(domain.open(requestsOf(launch), requestShape, { capacity: REQUEST_CAPACITY }), RingInlet);
    this.#outlet = endOf(domain.open(snapshotsOf(launch), snapshotShape, { capacity: 1, latched: true }), RingOutlet);
    this.#requests = new PortSubscriber(this.#inlet, requestShape);
    this.#snapshots = new PortPublisher(this.#outlet, snapshotShape, domain.time);
    this.#unsubscribe = store.onChange(() => this.#publish());
    this.#publish();
    Loop.add(this, [this.#inlet]);
  }

  #publish(): void {
    if (this.#closed) return;
    try {
      this.#snapshots.send(
        JSON.stringify({ settings: [...this.#store.settings], answers: this.#answers } satisfies Snapshot),
      );
    } catch {
      this.#log.error(
        `the params have outgrown the ${this.#maxBytes} bytes kept for them; restart the robot to apply them`,
      );
    }
  }

  #answer(id: string, error: unknown): void {
    this.#answers = [...this.#answers.slice(1 - KEPT_ANSWERS), [id, error ? reasonOf(error).slice(0, 200) : ""]];
    this.#publish();
  }

  #serve(request: Request): void {
    try {
      if (request.op === "reload") {
        void this.#reload(true).then((error) => this.#answer(request.id, error));
        return;
      }
      if (request.op === "forget") this.#store.forget(request.keys);
      else if (sizeOf(this.#store) + JSON.stringify(request).length > this.#maxBytes) {
        throw new Refusal(`the params would outgrow the ${this.#maxBytes} bytes kept for them`);
      } else this.#store.set(request.key, request.written);
      this.#answer(request.id, undefined);
    } catch (error) {
      this.#answer(request.id, error);
    }
  }

  /** Resolves to an error if a file was refused. */
  #reload(atOnce: boolean): Promise<unknown> {
    for (const { layer, path } of this.#files.filter((file) => file.takeChange(atOnce))) {
      this.#reloading = this.#reloading.then(async () => {
        try {
          const file = await readParamsFileAside(path);
          this.#store.reload(layer, judgeFile(this.#store, layer, path, file, this.#log.warn));
          this.#log.info(`reloaded ${path}`);
          return undefined;
        } catch (error) {
          this.#log.error(`${reasonOf(error)}\nthe params keep their old values`);
          return error;
        }
      });
    }
    return this.#reloading;
  }

  step(nowNs: number): void {
    this.#inlet.poll();
    if (this.#inlet.sent > this.#inlet.cursor) {
      for (const request of this.#requests.drain()) this.#serve(JSON.parse(request) as Request);
    }
    if (nowNs < this.dueNs) return;
    this.dueNs = nowNs + WATCH_EVERY_NS;
    void this.#reload(false);
  }

  close(): void {
    this.#closed = true;
    this.#unsubscribe();
    Loop.remove(this);
    this.#inlet.close();
    this.#outlet.close();
  }
}

export class ParamClient implements ParamSource {
  readonly declarations: Declarations;
  readonly inlet: RingInlet;
  settings = new Map<string, Setting>();
  readonly #snapshots: PortSubscriber<string>;
  readonly #outlet: RingOutlet;
  readonly #requests: PortPublisher<string, string>;
  readonly #name = Math.random().toString(36).slice(2);
  /** Own values on their way to the launcher, so that a node reads back what it set. */
  readonly #unanswered = new Map<string, { id: string; written: Written }>();
  #answers = new Map<string, string>();
  #sent = 0;

  constructor(domain: Domain, launch: string, declarations: Declarations) {
    this.declarations = declarations;
    const snapshots = domain.join(snapshotsOf(launch));
    this.inlet = endOf(snapshots, RingInlet);
    this.#snapshots = new PortSubscriber(this.inlet, JSON_TEXT(snapshots));
    this.#outlet = endOf(domain.join(requestsOf(launch)), RingOutlet);
    this.#requests = new PortPublisher(this.#outlet, dynamicShape(REQUEST_BYTES), domain.time);
    this.update();
  }

  /** Whether there was news. */
  update(): boolean {
    this.inlet.poll();
    if (this.inlet.sent === this.inlet.cursor) return false;
    const { settings, answers } = JSON.parse(this.#snapshots.latest() as string) as Snapshot;
    [this.settings, this.#answers] = [new Map(settings), new Map(answers)];
    for (const [key, { id, written }] of this.#unanswered) {
      if (this.#answers.has(id)) this.#unanswered.delete(key);
      else this.settings.set(key, { written, layer: "live" });
    }
    return true;
  }

  /** Returns the request's id. */
  request(change: ParamChange): string {
    const id = `${this.#name}.${this.#sent++}`;
    const text = JSON.stringify({ ...change, id });
    if (Buffer.byteLength(text) > REQUEST_BYTES - 8)
      throw new Refusal(`a live value may take at most ${REQUEST_BYTES} bytes`);
    this.#requests.send(text);
    return id;
  }

  /** The error, "" for none, or undefined until the launcher has answered. */
  answerTo(id: string): string | undefined {
    return this.#answers.get(id);
  }

  set(key: string, written: Written): void {
    checkSetting(this.declarations, key, written);
    this.#unanswered.set(key, { id: this.request({ op: "set", key, written }), written });
    this.settings.set(key, { written, layer: "live" });
  }

  forget(keys?: readonly string[]): void {
    this.request({ op: "forget", keys });
    for (const [key, { layer }] of this.settings) {
      if (layer !== "live" || (keys && !keys.includes(key))) continue;
      this.settings.delete(key);
      this.#unanswered.delete(key);
    }
  }

  close(): void {
    this.inlet.close();
    this.#outlet.close();
  }
}
