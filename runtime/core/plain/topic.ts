import { isTopicName, TOPIC_RULE } from "../../../schema/names.ts";
import { MAX_CAPACITY } from "../../../schema/options.ts";
import { type AnyType, type InputOf, shapeOf, type ValueOf } from "../fields.ts";
import { capacityConflict, Domain, qualifiedTopic, type TopicOptions } from "../topics/domain.ts";
import { type LoanLengths, PortPublisher, PortSubscriber, type Publisher, type Subscriber } from "../topics/ports.ts";
import { RingInlet, RingOutlet } from "../topics/ring.ts";
import { Waiter } from "../topics/waiter.ts";

export function checkedTopicName(name: string): string {
  if (typeof name !== "string" || !isTopicName(name))
    throw new TypeError(`${JSON.stringify(name)} is not ${TOPIC_RULE}`);
  return qualifiedTopic(name);
}

/** A topic in a plain Node program: a publisher and a subscriber in one. It hears what is sent after it opens. */
export class Topic<Type extends AnyType> implements Publisher<ValueOf<Type>, InputOf<Type>>, Subscriber<ValueOf<Type>> {
  readonly name: string;
  readonly #domain = Domain.shared();
  readonly #inlet: RingInlet;
  readonly #outlet: RingOutlet;
  readonly #publisher: PortPublisher<ValueOf<Type>, InputOf<Type>>;
  readonly #subscriber: PortSubscriber<ValueOf<Type>>;
  #waiter: Waiter | undefined;

  constructor(name: string, type: Type, options: TopicOptions = {}) {
    this.name = checkedTopicName(name);
    const shape = shapeOf(type, "a topic's second argument");
    const { capacity = 1 } = options;
    if (!Number.isInteger(capacity) || capacity < 1 || capacity > MAX_CAPACITY) {
      throw new RangeError(`a topic's capacity must be a whole number from 1 to ${MAX_CAPACITY}, not ${capacity}`);
    }
    const ring = this.#domain.open(this.name, shape, options);
    let inlet: RingInlet | undefined;
    try {
      this.#inlet = inlet = new RingInlet(ring);
      this.#outlet = new RingOutlet(ring);
    } catch (error) {
      inlet?.close();
      throw error;
    } finally {
      ring.release();
    }
    const conflict = capacityConflict(ring, options);
    if (conflict) process.emitWarning(conflict);
    this.#publisher = new PortPublisher(this.#outlet, shape, this.#domain.time);
    this.#subscriber = new PortSubscriber(this.#inlet, shape);
  }

  send(value: InputOf<Type>): void {
    this.#publisher.send(value);
  }

  loan(lengths?: LoanLengths<ValueOf<Type>>): ValueOf<Type> {
    return this.#publisher.loan(lengths);
  }

  recv(): ValueOf<Type> | undefined {
    return this.#subscriber.recv();
  }

  drain(): ValueOf<Type>[] {
    return this.#subscriber.drain();
  }

  latest(): ValueOf<Type> | undefined {
    return this.#subscriber.latest();
  }

  recvInto(target: ValueOf<Type> & object): boolean {
    return this.#subscriber.recvInto(target);
  }

  recvView(): ValueOf<Type> | undefined {
    return this.#subscriber.recvView();
  }

  latestView(): ValueOf<Type> | undefined {
    return this.#subscriber.latestView();
  }

  age(): number | undefined {
    return this.#subscriber.age();
  }

  get dropped(): number {
    return this.#subscriber.dropped;
  }

  /** Blocks the thread until there is an unread message, and says whether one came in time. */
  wait(timeoutSeconds = Infinity): boolean {
    const inlet = this.#inlet;
    const { time } = this.#domain;
    const deadlineNs = timeoutSeconds === Infinity ? Infinity : time.nowNs() + timeoutSeconds * 1e9;
    inlet.poll();
    if (!this.#waiter) {
      this.#waiter = new Waiter(this.#domain);
      this.#waiter.watch(inlet);
    }
    if (inlet.sent === inlet.cursor) {
      this.#waiter.wait(deadlineNs);
      inlet.poll();
    }
    return inlet.sent > inlet.cursor;
  }

  /** The last user to close a topic removes its segment. Exiting closes every topic. */
  close(): void {
    this.#inlet.close();
    this.#outlet.close();
    this.#waiter?.close();
    this.#waiter = undefined;
  }
}
