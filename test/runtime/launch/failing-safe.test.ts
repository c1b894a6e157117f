import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { isRunning, type Job, PACKAGE, until, works } from "../../support/project.ts";
import { expectNothingLeft, HANG, printed, Robot } from "./robot.ts";

// The pilot misbehaves once, when a file named after the fault appears.
const SOURCE = `
import { rmSync } from "node:fs";
import { node } from "horus-ts";
import { CmdVel } from "horus-ts/msgs";

function told(fault: string): boolean {
  try {
    rmSync(fault);
    return true;
  } catch {
    return false;
  }
}

export const pilot = node({
  pubs: { cmd: CmdVel },
  rate: 50,
  failurePolicy: "fatal",
  init: ({ log }) => log.info("PILOT", process.pid),
  tick({ pubs, stop }) {
    if (told("hang")) ${HANG};
    if (told("spin")) for (;;);
    if (told("throw")) throw new Error("lost the map");
    if (told("exit")) process.exit(0);
    if (told("stop")) stop();
    pubs.cmd.send({ linear: 1, angular: 0 });
  },
  shutdown({ pubs, log }) {
    pubs.cmd.send({ linear: 9, angular: 0 });
    log.info("pilot shut down");
  },
});

export const motor = node({
  subs: { cmd: CmdVel },
  rate: 20,
  init({ log }) {
    log.info("MOTOR", process.pid);
    return { speed: -1 };
  },
  tick({ subs, state, log }) {
    for (const { linear } of subs.cmd.drain()) {
      if (linear !== state.speed) log.info("SPEED", linear);
      state.speed = linear;
    }
  },
  shutdown: ({ state, subs, log }) => log.info("LAST", JSON.stringify([state.speed, ...subs.cmd.drain()])),
});
`;

const rover = (pilot: string, motor: string, timeout: string) => ({
  "src/nodes.ts": SOURCE,
  "horus.toml": `${PACKAGE}
[nodes.pilot]
source = "src/nodes.ts#pilot"
process = "brain"
${pilot}
[nodes.motor]
source = "src/nodes.ts#motor"
process = "base"
${motor}
[topics.cmd]
timeout = "${timeout}"
failsafe = { linear = 0.0, angular = 0.0 }
`,
});

/** Its timeout never passes, so a failsafe can only be that of a stop. */
const PATIENT = rover("", "", "600s");
const THREADED = rover('execution = "compute"', 'execution = "async_io"', "600s");
const GUARDED = rover("", "", "300ms");
const RESTARTING = rover('restart = "on-failure"', "", "300ms");

const speedIs = (job: Job, speed: number) =>
  until(`a speed of ${speed}`, () => job.tagged("SPEED").at(-1) === speed).catch((error) => {
    throw new Error(`${error.message}\n${job.output}`);
  });

async function driving(files: Record<string, string>, ...args: string[]) {
  const robot = await Robot.built(files);
  const job = robot.run(...args);
  await speedIs(job, 1);
  return { robot, job, pilot: job.tagged("PILOT")[0] as number, motor: job.tagged("MOTOR")[0] as number };
}

type Driving = Awaited<ReturnType<typeof driving>>;

/** The failsafe was the last message, and a tick read it before the shutdown. */
async function expectSafeStop({ robot, job }: Pick<Driving, "robot" | "job">) {
  await job.done;
  expect(job.tagged("LAST"), job.output).toEqual([[0]]);
  await expectNothingLeft(robot);
}

describe.each([
  ["realtime nodes", PATIENT],
  ["compute and async_io nodes", THREADED],
])("every stop of %s ends in the failsafe", (_, files) => {
  test.each<[string, (it: Driving) => unknown, number | null, RegExp]>([
    ["Ctrl-C", ({ job }) => job.interrupt(), 0, /pilot shut down/],
    ["SIGTERM", ({ job }) => job.child.kill("SIGTERM"), 0, /pilot shut down/],
    ["SIGTERM to the group", ({ job }) => process.kill(-job.pid, "SIGTERM"), 0, /pilot shut down/],
    ["SIGHUP", ({ job }) => process.kill(-job.pid, "SIGHUP"), 0, /pilot shut down/],
    ["stop()", ({ robot }) => robot.write("stop", ""), 0, /pilot shut down/],
    ["a fatal node", ({ robot }) => robot.write("throw", ""), 1, /\[pilot\] .*lost the map/],
    ["process.exit", ({ robot }) => robot.write("exit", ""), 1, /node pilot.*exited with code 0/],
    ["a killed publisher", ({ pilot }) => process.kill(pilot, "SIGKILL"), 1, /node pilot\) was killed by SIGKILL/],
    ["kill -9 of the launcher", ({ job }) => job.child.kill("SIGKILL"), null, /the launcher died/],
  ])("%s", async (_, end, code, said) => {
    const it = await driving(files);
    await end(it);
    await expectSafeStop(it);
    expect(it.job.output).toMatch(said);
    expect(it.job.code, it.job.output).toBe(code);
  });

  test("--duration", async () => {
    const robot = await Robot.built(files);
    const job = robot.run("--duration", "0.3");
    await expectSafeStop({ robot, job });
    expect([job.code, job.stderr]).toEqual([0, ""]);
  });
});

describe("a process that cannot stop by itself", () => {
  test.each<[string, (it: Driving) => unknown]>([
    ["Ctrl-C", ({ job }) => job.interrupt()],
    ["kill -9 of the launcher", ({ job }) => job.child.kill("SIGKILL")],
  ])("is named by the watchdog, and ended after %s", async (_, end) => {
    const it = await driving(PATIENT, "--shutdown-timeout", "2");
    it.robot.write("hang", "");
    await it.job.prints("watchdog: node pilot has been stuck");
    await end(it);
    await expectSafeStop(it);
    expect(it.job.stderr).toContain("node pilot did not stop within 2.0 s");
    expect(it.job.code).not.toBe(0);
  });

  test.each(["SIGTERM", "SIGKILL"] as const)("is woken from SIGSTOP when the launcher gets %s", async (signal) => {
    const it = await driving(PATIENT);
    process.kill(it.pilot, "SIGSTOP");
    it.job.child.kill(signal);
    await expectSafeStop(it);
  });
});

test.skipIf(!works("script", "--version"))("a closed terminal stops the robot safely", async () => {
  const robot = await Robot.built(PATIENT);
  const terminal = robot.spawn("script", ["-qec", `exec '${process.execPath}' out/run.mjs`, "/dev/null"]);
  await terminal.prints("SPEED 1");
  terminal.child.kill("SIGKILL");
  await expectNothingLeft(robot);
  expect(await robot.ask("log", "motor")).toContain("LAST [0]");
});

test("the failsafe goes out once for each silence of a paused, frozen or spinning publisher", async () => {
  const it = await driving(GUARDED, "--shutdown-timeout", "2");
  const { robot, job, pilot } = it;
  const sent = async () => JSON.parse(await robot.ask("topic", "info", "cmd", "--json")).sent;
  const warnings = () => job.stderr.split("topic cmd was silent for 300ms").length - 1;

  await robot.ask("node", "pause", "pilot");
  await speedIs(job, 0);
  const [sentBefore, warnedBefore] = [await sent(), warnings()];
  await robot.ask("topic", "hz", "cmd", "--count", "1");
  expect(await sent()).toBeLessThanOrEqual(sentBefore + 1);
  expect(warnings()).toBeLessThanOrEqual(warnedBefore + 1);
  await robot.ask("node", "resume", "pilot");
  await speedIs(job, 1);

  process.kill(pilot, "SIGSTOP");
  await speedIs(job, 0);
  process.kill(pilot, "SIGCONT");
  await speedIs(job, 1);

  robot.write("spin", "");
  await speedIs(job, 0);
  await job.prints("watchdog: node pilot has been stuck");
  expect(JSON.parse(await robot.ask("node", "info", "pilot", "--json")).stuck).toBe(true);
  await robot.ask("node", "kill", "--force", "pilot");
  await expectSafeStop(it);
  expect(job.code).toBe(1);
});

test.skipIf(!works("chrt", "-f", "11", "true"))("the guard of a failsafe outranks its publishers", async () => {
  const { robot, job } = await driving({
    ...GUARDED,
    "horus.toml": `${GUARDED["horus.toml"]}[processes.brain]\npriority = 10\n`,
  });
  expect((await robot.spawn("chrt", ["-p", String(job.pid)]).done).stdout).toMatch(/SCHED_FIFO.*priority: 11/s);
});

test("a device that prints without pause holds back neither a failsafe nor a stop", async () => {
  const robot = await Robot.built({
    ...GUARDED,
    "horus.toml": `${GUARDED["horus.toml"]}[hardware]\nnoisy = { exec = "yes" }\n`,
  });
  robot.env.HORUS_LOG_FILE = "0";
  const job = robot.run("--quiet");
  await until("the first tick", async () => JSON.parse(await robot.ask("node", "list", "--json"))[0]?.ticks > 0);
  await robot.ask("node", "pause", "pilot");
  await job.prints("its failsafe went out");
  await robot.ask("param", "set", "note", "answered");
  expect((await job.interrupt()).code, job.output).toBe(0);
  await expectNothingLeft(robot);
});

test("restart brings a killed, failed or stuck process back, with backoff and at its rate", async () => {
  const it = await driving(RESTARTING);
  const { robot, job } = it;
  const faults = [
    () => process.kill(it.pilot, "SIGKILL"),
    () => robot.write("throw", ""),
    () => robot.write("hang", ""),
  ];
  for (const [index, fault] of faults.entries()) {
    fault();
    await printed(job, "PILOT", index + 2);
    await speedIs(job, 1);
  }
  expect(job.stderr).toContain("was killed by SIGKILL; restart 1 of 10 in 100ms");
  expect(job.stderr).toContain("exited with code 1; restart 2 of 10 in 200ms");
  expect(job.stderr).toContain("was stuck; restart 3 of 10 in 400ms");
  expect(job.tagged("SPEED")).toContain(0);
  const pilot = JSON.parse(await robot.ask("node", "info", "pilot", "--json"));
  expect(pilot).toMatchObject({ state: "running", rate: 50, restarts: 3, pid: job.tagged("PILOT")[3] });
  expect([job.tagged("MOTOR").length, isRunning(it.motor)]).toEqual([1, true]);
  await job.interrupt();
  await expectSafeStop(it);
  expect(job.code).toBe(0);
});

test("deleted segments are reported, and no second topic takes their place", async () => {
  const it = await driving(GUARDED);
  const { robot, job } = it;
  for (const name of robot.segments()) rmSync(`/dev/shm/${name}`);
  await job.prints(/segments under \/dev\/shm were deleted/);
  for (const args of [
    ["topic", "pub", "cmd", "{}"],
    ["node", "list"],
    ["--duration", "1"],
  ]) {
    const refused = await robot.run(...args).done;
    expect([refused.code, refused.stderr], args.join(" ")).toEqual([1, expect.stringMatching(/deleted/)]);
  }
  expect(robot.segments()).toEqual([]);
  await job.interrupt();
  await expectSafeStop(it);
});
