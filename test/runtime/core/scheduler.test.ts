import { f64, node, Params, param, Scheduler, u32 } from "horus-ts";
import { describe, expect, test, vi } from "vitest";

const logged = vi.hoisted((): string[] => []);
vi.mock("../../../runtime/core/output.ts", async (original) => ({
  ...(await original()),
  writeFully: (_, text) => logged.push(text),
}));

function simulated(options = {}) {
  logged.length = 0;
  return new Scheduler({ deterministic: true, ...options });
}

/** A node that notes the time of each tick, and throws on those that `fails` picks. */
function noting(options = {}, fails = (_tick: number) => false) {
  const events: (string | number)[] = [];
  const definition = node({
    ...options,
    init: () => void events.push("init"),
    tick({ clock }) {
      events.push(clock.elapsed());
      if (fails(clock.tick())) throw new Error("jammed");
    },
    shutdown: () => events.push("shutdown"),
  });
  return { definition, events };
}

describe("when nodes tick", () => {
  test("at 0, 1/rate, … while the time is below the duration, and at 30 Hz by default", async () => {
    const [fast, plain] = [noting({ rate: 4 }), noting()];
    await simulated().add(fast.definition).add(plain.definition).runFor(1);
    expect(fast.events).toEqual(["init", 0, 0.25, 0.5, 0.75, "shutdown"]);
    expect(plain.events).toHaveLength(32);
  });

  test("with no drift, however awkward the rate", async () => {
    const { definition, events } = noting({ rate: 7 });
    await simulated().add(definition).runFor(3600.01);
    expect([events.length - 2, events.at(-2)]).toEqual([7 * 3600 + 1, 3600]);
  });

  test("by order, then publishers first, then by name; and they shut down in reverse", async () => {
    const seen: string[] = [];
    const named = (ports = {}) =>
      node({ ...ports, rate: 1, tick: ({ name }) => seen.push(name), shutdown: ({ name }) => seen.push(name) });
    await simulated()
      .add(named(), { name: "last", order: "background" })
      .add(named({ subs: { x: f64 } }), { name: "a" })
      .add(named({ pubs: { x: f64 } }), { name: "z" })
      .add(named(), { name: "m" })
      .add(named(), { name: "low", order: "low" })
      .add(named(), { name: "at149", order: 149 })
      .add(named(), { name: "high", order: "high" })
      .add(named(), { name: "at51", order: 51 })
      .add(named(), { name: "first", order: "critical" })
      .runFor(1);
    const order = ["first", "high", "at51", "m", "z", "a", "at149", "low", "last"];
    expect(seen).toEqual([...order, ...order.toReversed()]);
  });

  test("a woken node gets each message at the time it was sent, and one that reads nothing does not spin", async () => {
    const [heard, idle]: unknown[][] = [[], []];
    await simulated()
      .add(
        node({
          pubs: { n: u32 },
          rate: 2,
          tick: ({ pubs, clock }) => [0, 1].map((part) => pubs.n.send(2 * clock.tick() + part)),
        }),
      )
      .add(
        node({
          subs: { n: u32 },
          on: "n",
          order: 0,
          tick: ({ subs, clock }) => heard.push([subs.n.recv(), clock.now(), clock.dt()]),
        }),
      )
      .add(node({ subs: { n: u32 }, on: "n", tick: ({ clock }) => idle.push(clock.now()) }))
      .runFor(1);
    expect(heard).toEqual([
      [0, 0, 0],
      [1, 0, 0],
      [2, 0.5, 0.5],
      [3, 0.5, 0],
    ]);
    expect(idle).toEqual([0, 0.5]);
  });

  test("nodes that wake each other for ever are named", async () => {
    const relay = node({
      subs: { from: u32 },
      pubs: { to: u32 },
      on: "from",
      init: ({ pubs }) => pubs.to.send(0),
      tick: ({ subs, pubs }) => pubs.to.send(subs.from.latest()),
    });
    const scheduler = simulated()
      .add(relay, { name: "a", topics: { from: "x", to: "y" } })
      .add(relay, { name: "b", topics: { from: "y", to: "x" } });
    await expect(scheduler.runFor(1)).rejects.toThrow(
      "simulated time cannot pass 0 s: nodes keep waking each other (a, b)",
    );
  });

  test("stop() ends the run before the next node ticks", async () => {
    const later = noting({ rate: 10, order: 200 });
    await simulated()
      .add(node({ rate: 10, tick: ({ clock, stop }) => clock.tick() === 2 && stop() }))
      .add(later.definition)
      .run();
    expect(later.events).toEqual(["init", 0, 0.1, "shutdown"]);
  });

  test("an async node finishes before simulated time moves, and before later nodes tick", async () => {
    const seen: string[] = [];
    const slow = node({
      execution: "async_io",
      rate: 1,
      order: 0,
      async tick({ clock }) {
        await new Promise((resolve) => setTimeout(resolve, 5));
        seen.push(`slow ${clock.now()}`);
      },
    });
    await simulated()
      .add(slow)
      .add(node({ rate: 1, tick: ({ clock }) => seen.push(`next ${clock.now()}`) }))
      .runFor(2);
    expect(seen).toEqual(["slow 0", "next 0", "slow 1", "next 1"]);
  });
});

test("the simulated clock, and ages and timestamps on it", async () => {
  const seen: unknown[] = [];
  await simulated()
    .add(node({ pubs: { x: f64 }, rate: 0.1, tick: ({ pubs }) => pubs.x.send(1) }))
    .add(
      node({
        subs: { x: f64 },
        rate: 5,
        budget: "2ms",
        tick: ({ subs, clock: c }) =>
          seen.push([c.tick(), c.now(), c.dt(), c.timestampNs(), c.budgetRemaining(), subs.x.age()]),
      }),
    )
    .runFor(0.4);
  expect(seen).toEqual([
    [0, 0, 0.2, 0n, 0.002, 0],
    [1, 0.2, 0.2, 200_000_000n, 0.002, 0.2],
  ]);
});

test("random numbers repeat with the seed, differ between nodes, and are spread evenly", async () => {
  const draws = async (seed: number, name: string) => {
    const numbers: number[] = [];
    await simulated({ seed })
      .add(node({ rate: 1000, tick: ({ clock }) => numbers.push(clock.random()) }), { name })
      .runFor(10);
    return numbers;
  };
  const numbers = await draws(1, "a");
  expect(await draws(1, "a")).toEqual(numbers);
  expect(new Set([numbers[0], (await draws(2, "a"))[0], (await draws(1, "b"))[0]]).size).toBe(3);
  const tenths = Array.from(
    { length: 10 },
    (_, tenth) => numbers.filter((number) => Math.floor(number * 10) === tenth).length,
  );
  expect(tenths.every((count) => count > 880 && count < 1120) && tenths.reduce((a, b) => a + b) === 10_000).toBe(true);
});

describe("a tick that throws", () => {
  const always = () => true;

  test("with no policy is logged once a second, and the node goes on", async () => {
    const scheduler = simulated().add(noting({ rate: 100 }, always).definition, { name: "arm" });
    await scheduler.runFor(2.5);
    expect(scheduler.stats("arm")).toMatchObject({ ticks: 250, errors: 250, state: "stopped" });
    const more = "[arm] tick failed (and 99 more since the last report): Error: jammed";
    expect(logged.map((text) => text.split("\n")[0])).toEqual(["[arm] tick failed: Error: jammed", more, more]);
  });

  test("under `ignore` is only counted, and onError hears of it", async () => {
    const errors: string[] = [];
    const { definition } = noting(
      { rate: 1, failurePolicy: "ignore", onError: (_, error) => errors.push(error.message) },
      (tick) => tick === 1,
    );
    const scheduler = simulated().add(definition, { name: "arm" });
    await scheduler.runFor(3);
    expect([logged, errors, scheduler.stats("arm").errors]).toEqual([[], ["jammed"], 1]);
  });

  test("under `fatal` ends the run, and every node still shuts down", async () => {
    const [arm, other] = [
      noting({ rate: 1, failurePolicy: "fatal" }, (tick) => tick === 1),
      noting({ rate: 1, order: 200 }),
    ];
    const scheduler = simulated().add(arm.definition, { name: "arm" }).add(other.definition, { name: "other" });
    await expect(scheduler.runFor(9)).rejects.toThrow("node arm failed: jammed");
    expect([arm.events, other.events]).toEqual([
      ["init", 0, 1, "shutdown"],
      ["init", 0, "shutdown"],
    ]);
    expect(scheduler.stats()).toMatchObject({ arm: { state: "crashed" }, other: { state: "stopped" } });
  });

  test("under `restart` brings a new init after a wait that doubles, until the limit", async () => {
    const { definition, events } = noting(
      { rate: 10, failurePolicy: { policy: "restart", maxRestarts: 2, backoff: "250ms" } },
      always,
    );
    const scheduler = simulated().add(definition, { name: "arm" });
    await expect(scheduler.runFor(9)).rejects.toThrow("node arm failed");
    expect(events).toEqual(["init", 0, "shutdown", "init", 0.3, "shutdown", "init", 0.8, "shutdown"]);
    expect(scheduler.stats("arm").restarts).toBe(2);
  });

  test("under `skip` rests the node after enough failures in a row", async () => {
    const { definition, events } = noting(
      { rate: 1, failurePolicy: { policy: "skip", maxFailures: 2, cooldown: "3s" } },
      (tick) => [0, 2, 3].includes(tick),
    );
    await simulated().add(definition).runFor(8);
    expect(events).toEqual(["init", 0, 1, 2, 3, 6, 7, "shutdown"]);
  });

  test("counts the same when it is an async tick that rejects", async () => {
    const scheduler = simulated().add(
      node({ execution: "async_io", failurePolicy: "fatal", tick: () => Promise.reject(new Error("timed out")) }),
      { name: "io" },
    );
    await expect(scheduler.runFor(1)).rejects.toThrow("node io failed: timed out");
  });

  test("a woken node that restarts gets what was sent meanwhile", async () => {
    const heard: number[] = [];
    const listener = node({
      subs: { n: u32 },
      on: "n",
      failurePolicy: { policy: "restart", backoff: "2500ms" },
      tick({ subs }) {
        heard.push(subs.n.recv());
        if (heard.length === 1) throw new Error("jammed");
      },
    });
    await simulated()
      .add(node({ pubs: { n: u32 }, rate: 1, tick: ({ pubs, clock }) => pubs.n.send(clock.tick()) }))
      .add(listener)
      .runFor(2.9);
    expect(heard).toEqual([0, 1, 2]);
  });
});

test("a failed init ends the run, and shuts down only what had started", async () => {
  const [before, after] = [noting({ order: 1 }), noting({ order: 3 })];
  const broken = node({
    order: 2,
    init: () => Promise.reject(new Error("no device")),
    tick() {},
    shutdown: () => before.events.push("wrong"),
  });
  await expect(
    simulated().add(before.definition).add(broken, { name: "b" }).add(after.definition).run(),
  ).rejects.toThrow("node b failed: no device");
  expect([before.events, after.events]).toEqual([["init", "shutdown"], []]);
});

test("isHealthy is asked between ticks, and a change is logged once", async () => {
  const health: boolean[] = [];
  const scheduler = simulated();
  scheduler.add(
    node({
      rate: 1,
      tick: () => health.push(scheduler.stats("pump").healthy),
      isHealthy: ({ clock }) => Math.floor(clock.now() + 0.5) !== 1,
    }),
    { name: "pump" },
  );
  await scheduler.runFor(3);
  expect([health, logged]).toEqual([
    [true, false, true],
    ["[pump] is not healthy\n", "[pump] is healthy again\n"],
  ]);
});

test("a param changes between ticks, never during one, and only to a value that is allowed", async () => {
  const [params, seen] = [new Params(), [] as number[]];
  const tuner = node({
    params: { gain: param.f64(1, { max: 10 }) },
    rate: 1,
    tick(context) {
      params.set("pid.gain", context.params.gain + 1);
      seen.push(context.params.gain);
    },
  });
  await simulated({ params })
    .add(tuner, { name: "pid", params: { gain: 3 } })
    .runFor(3);
  expect([seen, params.get("pid.gain")]).toEqual([[3, 4, 5], 6]);
  expect(() => params.set("pid.gain", 11)).toThrow("`pid.gain` must be at most 10, not 11");
  expect(() => params.set("pid.gian", 1)).toThrow("did you mean `gain`?");
  params.remove("pid.gain");
  expect(params.get("pid.gain")).toBe(3);
});

test("setNodeRate, add and removeNode work while it runs", async () => {
  const [steady, late] = [noting({ rate: 1 }), noting({ rate: 1 })];
  const scheduler = simulated().add(steady.definition, { name: "steady" });
  const steps = [
    () => {},
    () => scheduler.setNodeRate("steady", 4),
    () => scheduler.removeNode("steady") && scheduler.add(late.definition),
    () => {},
  ];
  await scheduler.add(node({ rate: 1, order: 200, tick: ({ clock }) => steps[clock.tick()]() })).runFor(4);
  expect(steady.events).toEqual(["init", 0, 1, 1.25, 1.5, 1.75, 2, "shutdown"]);
  expect(late.events).toEqual(["init", 2, 3, "shutdown"]);
  expect(scheduler.removeNode("steady")).toBe(false);
});

test("what the compiler would have refused, add refuses", () => {
  const definition = node({ subs: { scan: f64 }, params: { gain: param.f64(1, { min: 0 }) }, tick() {} });
  const adding = (options) => () => new Scheduler().add(definition, options);
  expect(adding({ rate: -1 })).toThrow("`rate` must be a number above 0");
  expect(adding({ oder: 1 })).toThrow("there is no option `oder`; did you mean `order`?");
  expect(adding({ on: "scna" })).toThrow("there is no subscription `scna`; did you mean `scan`?");
  expect(adding({ on: "scan", rate: 5 })).toThrow("is woken by `scan`, and has no rate");
  expect(adding({ topics: { scam: "x" } })).toThrow("there is no port `scam`");
  expect(adding({ params: { gain: -1 } })).toThrow("must be at least 0");
  expect(adding({ budget: "5" })).toThrow("a duration above zero with its unit");
  expect(adding({ execution: "compute" })).toThrow("cannot move node `node1` to another thread");
  expect(() => new Scheduler().add({ tick() {} })).toThrow("this is not a node");
});
