import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Project } from "../support/project.ts";

test.each(readdirSync("examples"))("the example %s checks clean, and runs", async (name) => {
  const project = Project.copyOf(`examples/${name}`);
  expect(await project.json("check", "--strict")).toEqual({ path: ".", valid: true, error: null, diagnostics: [] });
  await project.ok("run", "--duration", "0.5");
  expect(project.segments()).toEqual([]);
});

test("the rover keeps moving for five minutes, and touches nothing", async () => {
  const { output } = await Project.copyOf("examples/rover").ok("run", "--deterministic", "--duration", "300");
  const [, metres, closest] = /drove ([\d.]+) m, and never came closer than ([\d.]+) m/.exec(output).map(Number);
  expect(metres).toBeGreaterThan(200);
  expect(closest).toBeGreaterThan(0.2);
});

test("the node that the manual opens with checks clean", async () => {
  const [, source] = /```ts\n(.*?)```/s.exec(readFileSync("docs/nodes.md", "utf8"));
  expect((await new Project({ "gap.ts": source }).json("check", "gap.ts")).diagnostics).toEqual([]);
});

test("the ends that stand by for a failsafe are not counted as the topic's users", async () => {
  const project = Project.copyOf("examples/rover");
  await project.start("run").prints("obstacle");
  expect(await project.json("topic", "info", "rover.cmd_vel")).toMatchObject({ publishers: 1, subscribers: 1 });
});
