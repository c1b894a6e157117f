import { f32, message, node, param, u64 } from "horus-ts";
import { LaserScan } from "horus-ts/msgs";
import { testNode } from "horus-ts/testing";
import { expect, test } from "vitest";
import avoid from "../../examples/rover/src/avoid.ts";
import { Project } from "../support/project.ts";

const scanOf = (ranges: Float32Array) =>
  LaserScan.create({ ranges, angle_min: -Math.PI, angle_increment: Math.PI / 180 });

test("a node is fed, stepped and read", async () => {
  const rover = await testNode(avoid, { params: { speed: 1.25 } });
  rover.feed("scan", scanOf(new Float32Array(360).fill(5)));
  await rover.step();
  rover.setParams({ turn_rate: 2 });
  rover.feed("scan", scanOf(new Float32Array(360).fill(5).fill(0.5, 90, 185)));
  await rover.step(3);
  expect(rover.read("cmd")).toEqual([
    { linear: 1.25, angular: 0 },
    { linear: 0, angular: 2 },
  ]);
  expect([rover.read("cmd"), rover.state, rover.logs]).toEqual([
    [],
    { turning: 1 },
    [{ level: "info", text: "obstacle 0.50 m ahead, turning left" }],
  ]);
  expect(() => rover.setParams({ speed: 9 })).toThrow("must be from 0 to 2, not 9");
  expect(() => rover.feed("scna")).toThrow("did you mean `scan`?");
});

test("time is simulated, values are rounded as on a robot, and what a tick throws is thrown", async () => {
  const Report = message("Report", { age: f32, timestamp_ns: u64 });
  const watcher = await testNode(
    node({
      subs: { beat: f32 },
      pubs: { report: Report },
      params: { most: param.f64(2) },
      rate: 10,
      tick({ subs, pubs, params, stop }) {
        if (subs.beat.age() > params.most) throw new Error("no heartbeat");
        pubs.report.send({ age: subs.beat.age() });
        if (subs.beat.age() > 1) stop();
      },
    }),
  );
  watcher.feed("beat", 1);
  await watcher.step(2);
  expect(watcher.stopped).toBe(false);
  watcher.advance(1);
  await watcher.step();
  expect([watcher.stopped, watcher.read("report")]).toEqual([
    true,
    [
      { age: 0, timestamp_ns: 0n },
      { age: Math.fround(0.1), timestamp_ns: 100_000_000n },
      { age: Math.fround(1.2), timestamp_ns: 1_200_000_000n },
    ],
  ]);
  watcher.advance(1);
  await expect(watcher.step()).rejects.toThrow("no heartbeat");
});

test("it needs neither the addon nor shared memory", async () => {
  const project = new Project({
    "unit.mjs": `import { f64, node } from "horus-ts";
      import { testNode } from "horus-ts/testing";
      const source = await testNode(node({ pubs: { x: f64 }, tick: ({ pubs, clock }) => pubs.x.send(clock.tick()) }));
      await source.step(3);
      console.log(source.read("x"));`,
  }).link();
  expect((await project.node("--no-addons", "unit.mjs").done).output).toBe("[ 0, 1, 2 ]\n");
});
