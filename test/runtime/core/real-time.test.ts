import { readFile } from "node:fs/promises";
import { f64, node, Params, Rate, Scheduler, Topic } from "horus-ts";
import { describe, expect, test } from "vitest";
import { Periodic } from "../../../runtime/core/scheduler/cadence.ts";
import { Project, until } from "../../support/project.ts";

const block = (ms: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

test("a late node ticks once, and rejoins the grid that it started on", () => {
  const cadence = new Periodic(1000, 1e6);
  const turns = [999, 1000, 1500, 2100, 7700, 7999, 8000].map((nowNs) => [cadence.release(nowNs), cadence.nextNs]);
  expect(turns).toEqual([
    [false, 1000],
    [true, 2000],
    [false, 2000],
    [true, 3000],
    [true, 8000],
    [false, 8000],
    [true, 9000],
  ]);
});

test("a tick is never early, and every period is ticked or counted as skipped", async () => {
  const times: number[] = [];
  const scheduler = new Scheduler().add(
    node({
      rate: 200,
      tick({ clock, stop }) {
        times.push(clock.elapsed());
        if (clock.tick() === 10) block(30);
        if (clock.tick() === 60) stop();
      },
    }),
    { name: "loop" },
  );
  await scheduler.run();
  const { ticks, skipped, maxTick } = scheduler.stats("loop");
  expect(times.every((time, tick) => time >= tick / 200)).toBe(true);
  expect([ticks, skipped >= 4, maxTick >= 0.029]).toEqual([61, true, true]);
  expect(ticks + skipped).toBeLessThanOrEqual(Math.floor(times.at(-1) * 200) + 1);
});

test.each([
  { load: "asleep", rate: 0.01, busyMs: 0 },
  { load: "always behind", rate: 1000, busyMs: 2 },
])("timers, I/O and promises go on while the scheduler is $load", async ({ rate, busyMs }) => {
  const scheduler = new Scheduler().add(node({ rate, tick: () => block(busyMs) }));
  const running = scheduler.run();
  await new Promise((resolve) => setTimeout(resolve, 20));
  await new Promise(setImmediate);
  expect(await readFile(import.meta.filename, "utf8")).toContain("this very text");
  await scheduler.stop();
  await running;
});

test("a chain of immediates needs no timer or I/O to move it on", async () => {
  const project = new Project({
    "main.mjs": `import { node, Scheduler } from "horus-ts";
      const chain = node({
        rate: 0.001,
        execution: "async_io",
        async tick({ stop }) {
          for (let link = 0; link < 10_000; link++) await new Promise(setImmediate);
          stop();
        },
      });
      await new Scheduler().add(chain).run();
      console.log("done");`,
  }).link();
  await project.node("main.mjs").prints("done");
});

test("an idle scheduler sleeps, a message from outside wakes it, and Ctrl-C shuts it down", async () => {
  const project = new Project({
    "main.mjs": `import { f64, node, Scheduler } from "horus-ts";
      const listener = node({
        subs: { x: f64 }, on: "x",
        init: ({ log }) => log.info("ready"),
        tick: ({ subs, log }) => log.info("heard", subs.x.recv()),
        shutdown: ({ log }) => log.info("bye"),
      });
      await new Scheduler().add(listener, { name: "ear" }).run();
      console.log("ended");`,
    "say.mjs": 'import { f64, Topic } from "horus-ts"; new Topic("x", f64).send(2.5);',
  }).link();
  const job = project.node("main.mjs");
  await job.prints("[ear] ready");
  await until("its thread to wait on a futex", async () =>
    /futex/.test(await readFile(`/proc/${job.pid}/wchan`, "utf8")),
  );
  await project.node("say.mjs").done;
  await job.prints("[ear] heard 2.5");
  expect((await project.json("node", "list")).map(({ name, ticks }) => [name, ticks])).toEqual([["ear", 1]]);
  await job.interrupt();
  expect([job.code, job.output, project.segments()]).toEqual([
    0,
    "[ear] ready\n[ear] heard 2.5\n[ear] bye\nended\n",
    [],
  ]);
});

describe("a tick that runs over", () => {
  /** Ticks 1, 2 and 4 overrun a limit that the others cannot come near. */
  async function overrun(options) {
    const safeAt: number[] = [];
    const definition = node({
      budget: "150ms",
      ...options,
      tick: ({ clock }) => [1, 2, 4].includes(clock.tick()) && block(170),
      safeState: ({ clock }) => safeAt.push(clock.tick()),
    });
    const scheduler = new Scheduler().add(definition, { name: "slow" });
    const failure = await (async () => {
      for (let turn = 0; turn < 6; turn++) await scheduler.tickOnce();
    })().catch((error) => error.message);
    const { ticks, misses, skipped } = scheduler.stats("slow");
    await scheduler.stop();
    return { ticks, misses, skipped, safeAt, failure };
  }

  test.each([
    [{}, { ticks: 6, misses: 3, skipped: 0, safeAt: [] }],
    [{ budget: undefined }, { ticks: 6, misses: 0, skipped: 0, safeAt: [] }],
    [
      { budget: undefined, deadline: "150ms" },
      { ticks: 6, misses: 3, skipped: 0, safeAt: [] },
    ],
    [{ onMiss: "skip" }, { ticks: 4, misses: 2, skipped: 2, safeAt: [] }],
    [{ onMiss: "safe_mode" }, { ticks: 6, misses: 3, skipped: 0, safeAt: [1, 4] }],
    [
      { onMiss: "stop" },
      { ticks: 2, misses: 1, skipped: 0, safeAt: [], failure: "node slow missed its budget or deadline" },
    ],
  ])("with %j", async (options, outcome) => expect(await overrun(options)).toEqual(outcome));

  test("a deadline counts the wait behind other nodes, and a budget does not", async () => {
    const scheduler = new Scheduler()
      .add(node({ rate: 1, order: 0, tick: () => block(170) }))
      .add(node({ rate: 1, deadline: "150ms", tick() {} }), { name: "deadline" })
      .add(node({ rate: 1, order: 200, budget: "150ms", tick: ({ stop }) => stop() }), { name: "budget" });
    await scheduler.run();
    expect(scheduler.stats()).toMatchObject({ deadline: { misses: 1 }, budget: { misses: 0 } });
  });
});

test("tickOnce steps a pipeline at once, and talks to plain topics", async () => {
  const [input, output] = [new Topic("in", f64), new Topic("out", f64)];
  const double = node({
    subs: { from: f64 },
    pubs: { to: f64 },
    rate: 0.001,
    tick: ({ subs, pubs }) => pubs.to.send(2 * subs.from.latest()),
  });
  const scheduler = new Scheduler()
    .add(double, { name: "a", topics: { from: "mid", to: "out" } })
    .add(double, { name: "b", topics: { from: "in", to: "mid" } });
  for (const value of [1, 5]) {
    input.send(value);
    void scheduler.tickOnce();
  }
  expect([output.drain(), scheduler.stats("a").state]).toEqual([[4, 20], "running"]);
  await scheduler.stop();
  expect(scheduler.stats("a").state).toBe("stopped");
});

test("two schedulers run side by side on one thread", async () => {
  const counter = node({ rate: 500, tick: ({ clock, stop }) => clock.tick() === 19 && stop() });
  const schedulers = [new Scheduler().add(counter), new Scheduler().add(counter, { rate: 100 })];
  await Promise.all(schedulers.map((scheduler) => scheduler.run()));
  expect(schedulers.map((scheduler) => scheduler.stats("node1").ticks)).toEqual([20, 20]);
});

test("Rate never wakes early, and does not race to catch up", async () => {
  const began = performance.now();
  const rate = new Rate(100);
  for (let period = 0; period < 5; period++) await rate.sleep();
  for (let period = 0; period < 5; period++) rate.sleepSync();
  expect(performance.now() - began).toBeGreaterThanOrEqual(100);
  block(60);
  expect(rate.remaining()).toBe(0);
  const behind = performance.now();
  for (let period = 0; period < 4; period++) await rate.sleep();
  expect(performance.now() - behind).toBeGreaterThanOrEqual(20);
  expect(() => new Rate(0)).toThrow("a rate must be a number above 0");
});

test("Params holds any plain value, and starts from the environment", () => {
  process.env.HORUS_PARAM_PID__KP = "1.5";
  const params = new Params();
  delete process.env.HORUS_PARAM_PID__KP;
  const values = { mode: "3.10", on: true, most: Infinity, path: [1, 2.5], net: { port: 80, host: "no" } };
  for (const [key, value] of Object.entries(values)) params.set(key, value);
  expect(Object.fromEntries(params.listKeys().map((key) => [key, params.get(key)]))).toEqual({
    ...values,
    "pid.kp": 1.5,
  });
  params.remove("mode");
  expect([params.has("mode"), params.getOr("mode", "auto")]).toEqual([false, "auto"]);
  expect(() => params.get("mode")).toThrow("the param `mode` has no value");
  params.reset();
  expect([params.listKeys(), new Params().listKeys()]).toEqual([["pid.kp"], []]);
});
