import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { PACKAGE, Project, until } from "../../support/project.ts";
import { expectNothingLeft, printed } from "./robot.ts";

const WAIT = "while :; do sleep 0.1; done";

function scripts(bodies: Record<string, string>, launch: string) {
  const project = new Project({ "robot.yaml": launch });
  for (const [name, body] of Object.entries(bodies)) project.write(name, `#!/bin/sh\n${body}\n`, 0o755);
  return project;
}

const startsOf = (output: string) => [...output.matchAll(/\[horus\] starting (\S+)/g)].map(([, name]) => name);

test("programs start in order, with their delay, arguments and environment", async () => {
  const project = scripts(
    {
      show: 'echo "$HORUS_NODE_NAME|$SITE|$MODE|$HORUS_PARAM_MAX_SPEED|$1|$2"; echo "AT $(date +%s%3N)"; printf unfinished >&2',
    },
    `env: { SITE: lab, MODE: 1.10 }
nodes:
  - { name: last, command: ./show, depends_on: [middle], start_delay: 0.5 }
  - { name: middle, command: ./show $HOME, args: ["a b"], depends_on: [first], env: { SITE: shed } }
  - { name: first, command: ./show, params: { max-speed: 0.5 } }
`,
  );
  const dry = await project.ok("launch", "robot.yaml", "--dry-run", "--namespace", "yard");
  expect(dry.stdout).toMatch(/namespace yard.*first.*middle.*last/s);
  expect(dry.stdout).not.toContain("lab");
  const before = Date.now();
  const job = await project.ok("launch", "robot.yaml");
  expect(startsOf(job.stdout)).toEqual(["first", "middle", "last"]);
  expect(job.stdout).toContain("[first] first|lab|1.10|0.5||\n");
  expect(job.stdout).toContain("[middle] middle|shed|1.10||$HOME|a b\n");
  expect(job.stderr).toContain("[last] unfinished\n");
  expect(job.tagged("AT").at(-1)).toBeGreaterThanOrEqual(before + 500);
  await expectNothingLeft(project);
});

test("every line of a program arrives, also when a daemon keeps its output open", async () => {
  const project = scripts(
    {
      count:
        "setsid sh -c 'touch left; while [ -e left ]; do sleep 0.1; done' & until [ -e left ]; do sleep 0.1; done; seq 20000",
    },
    "nodes: [{ name: count, command: ./count }]",
  );
  const job = await project.ok("launch", "robot.yaml");
  rmSync(project.path("left"));
  expect(job.stdout.match(/^\[count\] \d+$/gm)).toHaveLength(20000);
  await expectNothingLeft(project);
});

test("restart follows its policy, and a failure without one ends every program", async () => {
  const project = scripts(
    {
      flaky: "echo >> tries; [ $(wc -l < tries) -ge 3 ]",
      again: "echo RUN 1",
      doomed: "until [ -e go ]; do sleep 0.1; done; exit 4",
    },
    `nodes:
  - { name: flaky, command: ./flaky, restart: on-failure }
  - { name: again, command: ./again, restart: always }
  - { name: doomed, command: ./doomed }
`,
  );
  const job = project.start("launch", "robot.yaml");
  await job.prints("program flaky finished");
  await printed(job, "RUN", 2);
  project.write("go", "");
  expect((await job.done).code).toBe(1);
  expect(job.stderr).toContain("program flaky exited with code 1; restart 2 of 10 in 200ms");
  expect(job.stderr).toContain("program doomed exited with code 4, so the launch ends");
  await expectNothingLeft(project);
});

test.each([
  ["a cycle", "{ name: b, command: ./idle, depends_on: [b] }", /robot.yaml:3:\d+/],
  ["an unknown dependency", "{ name: b, command: ./idle, depends_on: [idel] }", /did you mean `idle`/],
  ["a missing program", "{ name: b, command: ./absent }", /`.\/absent` is not found/],
  ["a file that is no program", "{ name: b, command: ./robot.yaml }", /cannot start .*not executable/],
  ["a null byte", '{ name: b, command: ./idle, args: ["a\\0b"] }', /program b cannot start/],
])("%s fails the launch and leaves nothing", async (_, entry, said) => {
  const project = scripts({ idle: WAIT }, `nodes:\n  - { name: idle, command: ./idle }\n  - ${entry}\n`);
  const job = await project.horus("launch", "robot.yaml");
  expect([job.code, job.stderr]).toEqual([1, expect.stringMatching(said)]);
  await expectNothingLeft(project);
});

describe("stopping", () => {
  const launch = "session: patrol\nnodes:\n  - { name: idle, command: ./idle }\n";
  const polite = { idle: `trap 'echo parked; exit' INT; sleep 600 & echo "PID $$"; ${WAIT}` };

  test("--status shows a session, and --stop ends it, a frozen program and its children included", async () => {
    const project = scripts(polite, launch);
    const here = ["--namespace", project.namespace];
    project.env.HORUS_NAMESPACE = `${project.namespace}_unused`;
    const job = project.start("launch", "robot.yaml", ...here);
    const [pid] = await printed(job, "PID");
    const session = { session: "patrol", namespace: project.namespace, pid: job.pid, programs: ["idle"] };
    expect(await project.json("launch", "--status", ...here)).toMatchObject([session]);
    expect((await project.horus("launch", "--stop", "patorl", ...here)).stderr).toContain("did you mean `patrol`");
    expect((await project.horus("launch", "--stop", "patrol", "--dry-run", ...here)).code).toBe(2);
    process.kill(pid, "SIGSTOP");
    await project.ok("launch", "--stop", "patrol", ...here);
    expect([(await job.done).code, job.stdout]).toEqual([0, expect.stringContaining("[idle] parked")]);
    await expectNothingLeft(project);
  });

  test("a message on _horus.estop ends the launch as a failure", async () => {
    const project = scripts(polite, launch);
    const job = project.start("launch", "robot.yaml");
    await printed(job, "PID");
    await project.ok("topic", "pub", "_horus.estop", "true");
    expect([(await job.done).code, job.stdout]).toEqual([1, expect.stringContaining("[idle] parked")]);
  });

  test.each(["SIGINT", "SIGKILL"] as const)(
    "%s to the launcher ends a program that ignores signals",
    async (signal) => {
      const project = scripts({ idle: `trap '' INT TERM PIPE; echo "PID $$"; ${WAIT}` }, launch);
      const job = project.start("launch", "robot.yaml", "--shutdown-timeout", "0.2");
      await printed(job, "PID");
      job.child.kill(signal);
      expect((await job.done).code).not.toBe(0);
      await expectNothingLeft(project);
    },
  );
});

test("namespaces, rates and params take effect in packages and in plain programs", async () => {
  const body = `node({
    pubs: { beat: f64 },
    params: { gain: param.f64(1) },
    tick: ({ pubs, params }) => pubs.beat.send(params.gain),
  })`;
  const project = new Project({
    "scout/horus.toml": PACKAGE,
    "scout/src/heart.ts": `import { f64, node, param } from "horus-ts";\nexport default ${body};`,
    "plain.mjs": `import { f64, node, param, Scheduler } from "horus-ts";
      await new Scheduler().add(${body}, { name: "heart" }).run();`,
  }).link();
  project.write(
    "robot.yaml",
    `namespace: ${project.namespace}
nodes:
  - { name: scout, package: scout, namespace: one, rate_hz: 7, priority: 3, params: { gain: 2 } }
  - { name: scout, package: scout, namespace: two, params: { heart.gain: 3 } }
  - { name: plain, command: ${process.execPath} plain.mjs, namespace: three, rate_hz: 9, params: { gain: 4 } }
`,
  );
  project.env.HORUS_NAMESPACE = `${project.namespace}_unused`;
  const job = project.start("launch", "robot.yaml");
  project.env.HORUS_NAMESPACE = project.namespace;
  const nodes = await until("three nodes", async () => {
    const all: { name: string; ticks: number }[] = await project.json("node", "list");
    return all.filter(({ ticks }) => ticks > 0).length === 3 ? all : undefined;
  });
  expect(nodes?.sort((a, b) => a.name.localeCompare(b.name))).toMatchObject([
    { name: "one/heart", rate: 7, order: 3 },
    { name: "three/heart", rate: 9 },
    { name: "two/heart", rate: 30 },
  ]);
  const gains = ["one", "two", "three"].map((space) => project.json("topic", "echo", `${space}/beat`, "-n", "1"));
  expect(await Promise.all(gains)).toEqual([2, 3, 4]);
  expect((await project.horus("node", "pause", "heart")).stderr).toContain("several nodes are called `heart`");
  expect([(await job.interrupt()).code, job.stderr]).toEqual([0, ""]);
  await expectNothingLeft(project);
});
