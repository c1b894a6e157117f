import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { HORUS, PACKAGE, Project, works } from "../../support/project.ts";
import { expectNothingLeft, printed, Robot } from "../launch/robot.ts";

const FILES = {
  "src/nodes.ts": `import { existsSync } from "node:fs";
    import { enumeration, f32, list, message, node, optional, text, u64 } from "horus-ts";
    const Report = message("Report", { count: u64, mood: enumeration(["calm", "wary"]), note: text(16), ranges: list(f32, 100) });
    export const scout = node({
      pubs: { report: Report },
      rate: 50,
      init({ log }) {
        if (existsSync("unplugged")) throw new Error("no sensor");
        log.info("INIT 1");
      },
      tick: ({ pubs, clock }) => pubs.report.send({ count: BigInt(clock.tick()), mood: "wary", note: "a\\u001b[2J", ranges: [0.1] }),
      shutdown: ({ log }) => log.warn("SHUTDOWN 1"),
    });
    export const base = node({
      subs: { orders: optional(Report), report: Report },
      on: "orders",
      tick({ subs, log }) {
        for (const { count, mood, ranges } of subs.orders.drain()) log.info("ORDER", JSON.stringify([String(count), mood, [...ranges]]));
      },
    });`,
  "horus.toml": `${PACKAGE}[nodes.scout]\nsource = "src/nodes.ts#scout"\ntopics = { report = "scout.report" }
[nodes.base]\nsource = "src/nodes.ts#base"\nprocess = "base"\ntopics = { report = "scout.report" }\n`,
};

/** The commands run far from the project. */
async function running() {
  const robot = await Robot.built(FILES);
  const job = robot.run();
  await printed(job, "INIT");
  const start = (...args: string[]) => robot.spawn(process.execPath, [HORUS, ...args], robot.home);
  const text = async (...args: string[]) => {
    const { code, stdout, output } = await start(...args).done;
    expect(code, output).toBe(0);
    return stdout;
  };
  const json = async (...args: string[]) => JSON.parse(await text(...args, "--json"));
  const refuses = async (code: number, said: string, ...args: string[]) => {
    const refused = await start(...args).done;
    expect([refused.code, refused.stderr]).toEqual([code, expect.stringContaining(said)]);
    expect(refused.stderr).toMatch(/^error: .*\n$/);
  };
  await text("topic", "echo", "scout.report", "-n", "1");
  return { robot, job, start, text, json, refuses };
}

test("topics are listed, described, echoed, measured and published", async () => {
  const { robot, job, start, text, json, refuses } = await running();
  expect(await json("topic", "list")).toMatchObject([
    { name: "orders", type: "Report", publishers: 0, subscribers: 1, sent: 0 },
    { name: "scout.report", publishers: 1, subscribers: 1 },
  ]);
  expect(await json("t", "info", "/scout/report")).toMatchObject({
    publishingNodes: ["scout"],
    subscribingNodes: ["base"],
  });
  expect(await text("topic", "echo", "scout.report", "-n", "1")).toMatch(
    /^\{count: \d+, mood: "wary", note: "a\\u001b\[2J", ranges: \[0.1\]\}\n$/,
  );
  const lines = (await text("topic", "echo", "scout.report", "-n", "3", "--json")).trimEnd().split("\n");
  const counts = lines.map((line) => JSON.parse(line).count);
  expect(counts.map((count) => count - counts[0])).toEqual([0, 1, 2]);

  const [rate, width] = await Promise.all(["hz", "bw"].map((verb) => json("topic", verb, "scout.report", "-n", "1")));
  expect(rate.hz).toBeGreaterThan(0);
  expect(width.meanBytes).toBeLessThan(100);
  expect(await json("topic", "hz", "orders", "-n", "1")).toMatchObject({ hz: 0, messages: 0 });

  await text("topic", "pub", "orders", '{"count": 18446744073709551615, "ranges": [1, 2]}');
  await text("topic", "pub", "orders", "mood: wary", "-n", "2", "-r", "100");
  expect(await printed(job, "ORDER", 3)).toEqual([
    ["18446744073709551615", "calm", [1, 2]],
    ["0", "wary", []],
    ["0", "wary", []],
  ]);
  await refuses(1, "mood", "topic", "pub", "orders", "{mod: wary}");
  await refuses(1, "count", "topic", "pub", "orders", "{count: -1}");
  await refuses(1, "cannot read the message", "topic", "pub", "orders", "{count: ");
  await refuses(1, "did you mean `orders`", "topic", "echo", "order");
  await refuses(2, "--count must be", "topic", "echo", "orders", "-n", "0");

  const [unread, interrupted] = [start("topic", "echo", "scout.report"), start("topic", "echo", "scout.report")];
  await Promise.all([unread.prints("count"), interrupted.prints("count")]);
  unread.child.stdout?.destroy();
  expect([(await unread.done).code, (await interrupted.interrupt()).code]).toEqual([0, 0]);
  await job.interrupt();
  expect(await json("topic", "list")).toEqual([]);
  await expectNothingLeft(robot);
});

test("nodes are listed, paused, resumed, restarted and stopped, and their log is kept", async () => {
  const { job, start, text, json, refuses } = await running();
  expect(await json("node", "list")).toMatchObject([
    { name: "scout", state: "running", process: "main", rate: 50, pubs: { report: "scout.report" } },
    { name: "base", on: "orders", ticks: 0 },
  ]);
  expect(await text("node", "pause", "scout", "--quiet")).toBe("");
  const paused = await json("node", "info", "scout");
  expect(await text("node", "info", "scout")).toMatch(new RegExp(`state +paused.*ticks +${paused.ticks} `, "s"));
  await text("node", "resume", "scout");
  await text("topic", "echo", "scout.report", "-n", "1");

  const follower = start("log", "scout", "--follow", "--json");
  await follower.prints("INIT 1");
  await text("node", "kill", "scout");
  await follower.prints(/"level":"warn","node":"scout","text":"SHUTDOWN 1"\}\n/);
  expect(await text("node", "list")).toMatch(/scout +stopped.*\nbase +running/);
  await refuses(1, "`horus node restart`", "node", "resume", "scout");
  await text("node", "restart", "scout");
  expect(await json("node", "info", "scout")).toMatchObject({ state: "running", restarts: 1 });
  await printed(job, "INIT", 2);
  await refuses(1, "did you mean `scout`", "node", "pause", "scuot");
  expect((await job.interrupt()).code).toBe(0);

  expect(await json("log", "--level", "warn")).toMatchObject([{ text: "SHUTDOWN 1" }, { text: "SHUTDOWN 1" }]);
  expect(await text("log", "scout", "-n", "1", "--since", "1h")).toMatch(/^\S+Z warn +\[scout\] SHUTDOWN 1\n$/);
  await refuses(2, "--since must be", "log", "--since", "yesterday");
  await refuses(2, "does not apply with --clear", "log", "--clear", "--since", "1h");
  await text("log", "--clear");
  expect(await json("log")).toEqual([]);
});

test("a restart whose init fails is no success", async () => {
  const { robot, job, refuses } = await running();
  robot.write("unplugged", "");
  await refuses(1, "failed to start again", "node", "restart", "scout");
  expect([(await job.done).code, job.stderr]).toEqual([1, expect.stringContaining("no sensor")]);
});

test("a plain program's nodes and params are reached like a launch's", async () => {
  const project = new Project({
    "plain.mjs": `import { node, param, Scheduler } from "horus-ts";
      const tick = ({ params, log }) => log.info("GAIN", params.gain);
      await new Scheduler().add(node({ params: { gain: param.f64(1) }, tick }), { name: "pid", params: { gain: 2 } }).run();`,
  }).link();
  const job = project.node("plain.mjs");
  await job.prints("GAIN 2");
  await project.ok("param", "set", "pid.gain", "3");
  await job.prints("GAIN 3");
  await project.ok("node", "pause", "pid");
  expect(await project.json("node", "list")).toMatchObject([{ name: "pid", state: "paused" }]);
  expect((await job.interrupt()).code).toBe(0);
  await expectNothingLeft(project);
});

test("messages are known from the library, the running robot and the project", async () => {
  const { robot, job, json, refuses } = await running();
  expect(await json("msg", "list")).toContainEqual(expect.objectContaining({ name: "CmdVel", origin: "standard" }));
  expect(await json("msg", "list", "--filter", "report")).toContainEqual(
    expect.objectContaining({ name: "Report", origin: "running" }),
  );
  await refuses(1, "did you mean `Report`", "msg", "info", "Reprot");
  await job.interrupt();
  const info = await robot.json("msg", "info", "Report");
  expect([info.origin, info.fields[0]]).toEqual(["project", { name: "count", type: "u64", offset: 0, size: 8 }]);
  expect(JSON.parse(await robot.ask("msg", "info", "Report", "--json"))).toEqual(info);
});

const STRANGER = ["--reuid=65534", "--regid=65534", "--clear-groups", process.execPath];

test.skipIf(!works("setpriv", ...STRANGER, "-e", "0"))("another user can neither see nor steer the robot", async () => {
  const { robot, json } = await running();
  chmodSync(robot.root, 0o755);
  const segments = robot.segments();
  const stranger = (...args: string[]) => robot.spawn("setpriv", [...STRANGER, "out/run.mjs", ...args]).done;
  for (const words of ["topic echo scout.report", "topic pub orders {}", "node kill scout", "param set a 1"]) {
    const job = await stranger(...words.split(" "));
    expect([job.code, job.stdout, job.stderr], words).toEqual([1, "", expect.stringContaining("belongs to user")]);
  }
  await stranger("clean", "--shm");
  expect(robot.segments()).toEqual(segments);
  expect(await json("node", "info", "scout")).toMatchObject({ state: "running" });
});
