import { closeSync, copyFileSync, existsSync, openSync, rmSync, statSync, writeSync } from "node:fs";
import fc from "fast-check";
import { array, f32, f64, list, message, Topic, u8, u32 } from "horus-ts";
import { CmdVel, LaserScan } from "horus-ts/msgs";
import { expect, onTestFinished, test } from "vitest";
import { Project, segmentsOf } from "../../support/project.ts";

const pathOf = (topic: string) => `/dev/shm/horus.${process.env.HORUS_NAMESPACE}.${topic}`;

function open(name, type, options?) {
  const topic = new Topic(name, type, options);
  onTestFinished(() => topic.close());
  return topic;
}

const Small = message("Small", { number: u32 });
const Large = message("Large", { number: u32, padding: array(u8, 1000) });

test.each([
  ["in their slots", Small],
  ["in the pool", Large],
])("any run of operations matches a model of the ring, with messages %s", (_, type) => {
  const step = fc.record({
    user: fc.nat(2),
    action: fc.constantFrom("send", "send", "send", "recv", "recvInto", "drain", "latest", "dropped", "reopen"),
    times: fc.integer({ min: 1, max: 6 }),
  });
  let runs = 0;
  const property = fc.property(
    fc.integer({ min: 1, max: 5 }),
    fc.boolean(),
    fc.array(step, { maxLength: 60, size: "max" }),
    (capacity, latched, steps) => {
      const name = `model${type.name}${runs++}`;
      let sent = 0;
      const join = () => ({
        topic: new Topic(name, type, { capacity, latched }),
        cursor: latched ? Math.max(0, sent - 1) : sent,
        dropped: 0,
        last: undefined,
      });
      const users = [join(), join(), join()];
      for (const { user: index, action, times } of steps) {
        const user = users[index];
        const { topic } = user;
        if (action === "send") {
          for (let count = 0; count < times; count++) topic.send(type.create({ number: sent++ }));
          continue;
        }
        const lost = Math.max(0, sent - capacity - user.cursor);
        [user.cursor, user.dropped] = [user.cursor + lost, user.dropped + lost];
        const unread = Array.from({ length: sent - user.cursor }, (_, offset) => user.cursor + offset);
        const read =
          { recv: unread.slice(0, 1), recvInto: unread.slice(0, 1), drain: unread, latest: unread.slice(-1) }[action] ??
          [];
        if (read.length > 0) [user.last, user.cursor] = [read.at(-1), read.at(-1) + 1];
        const target = type.create();
        if (action === "recv") expect(topic.recv()?.number).toBe(read[0]);
        if (action === "recvInto") expect(topic.recvInto(target) ? target.number : undefined).toBe(read[0]);
        if (action === "drain") expect(topic.drain().map(({ number }) => number)).toEqual(read);
        if (action === "latest") expect(topic.latest()?.number).toBe(user.last);
        if (action === "dropped") expect(topic.dropped).toBe(user.dropped);
        if (action === "reopen") {
          topic.close();
          users[index] = join();
        }
      }
      for (const { topic } of users) topic.close();
    },
  );
  fc.assert(property, { seed: 21, numRuns: 300 });
  expect(segmentsOf(process.env.HORUS_NAMESPACE)).toEqual([]);
});

test("a topic keeps 1,024 messages, and fewer where they are large", () => {
  const kept = (type) => {
    const topic = open(`kept.${type.name}`, type);
    for (let count = 0; count < 1030; count++) topic.send(topic.loan());
    return 1030 - topic.dropped;
  };
  expect([CmdVel, LaserScan, message("Frame", { data: array(u8, 6_000_000) })].map(kept)).toEqual([1024, 510, 4]);
});

test("age counts from the newest message, read or not", async () => {
  const [writer, reader] = [open("age", f64), open("age", f64)];
  expect(reader.age()).toBeUndefined();
  const before = performance.now();
  writer.send(1);
  await new Promise((resolve) => setTimeout(resolve, 30));
  expect(reader.age()).toBeGreaterThan(0.025);
  expect(reader.age()).toBeLessThan((performance.now() - before) / 1e3 + 1e-3);
  const [older, again] = [reader.age(), performance.now()];
  writer.send(2);
  expect(reader.age()).toBeLessThan(Math.max(older, (performance.now() - again) / 1e3 + 1e-3));
  expect(open("age", f64).age()).toBeUndefined();
});

const Frame = message("Frame", { number: u32, data: list(u8, 100_000) });

test("a loan is filled in shared memory, and a view reads those very bytes", () => {
  const topic = open("loan", Frame);
  const frame = topic.loan({ data: 70_000 });
  expect([frame.number, frame.data.length]).toEqual([0, 70_000]);
  frame.number = 7;
  frame.data.fill(42);
  const { buffer, byteOffset } = frame.data;
  topic.send(frame);
  const seen = topic.recvView();
  expect([seen.number, seen.data.length, seen.data.every((byte) => byte === 42)]).toEqual([7, 70_000, true]);
  expect(seen.data.buffer === buffer && seen.data.byteOffset === byteOffset).toBe(true);

  const next = topic.loan();
  expect([next.number, next.data.length]).toEqual([0, 100_000]);
  next.data = next.data.subarray(0, 3).fill(1);
  topic.send(next);
  expect(topic.recv()).toEqual({ number: 0, data: new Uint8Array([1, 1, 1]) });
  expect(() => topic.loan({ data: 100_001 })).toThrow(
    "Frame.data must be given the length of a list of at most 100000 items",
  );
});

test("a view stays whole while writers lap its reader, and the segment does not grow", () => {
  const [writer, first, second] = [0, 1, 2].map(() => open("lapped", Frame, { capacity: 2 }));
  const send = (number) => {
    const frame = writer.loan();
    frame.data.fill(number);
    writer.send(Object.assign(frame, { number }));
  };
  const { size } = statSync(pathOf("lapped"));
  send(1);
  const one = first.recvView();
  send(2);
  const two = second.latestView();
  for (let number = 3; number < 200; number++) send(number);
  expect([new Set(one.data), new Set(two.data)]).toEqual([new Set([1]), new Set([2])]);
  expect([first.recvView().number, first.dropped, statSync(pathOf("lapped")).size]).toEqual([198, 196, size]);
});

test("a closed topic says so, and a view of it is empty and not a crash", () => {
  const topic = new Topic("closing", Frame);
  topic.send(topic.loan());
  const { data } = topic.recvView();
  topic.close();
  topic.close();
  open("successor", Frame);
  expect(data.length).toBe(0);
  expect(() => topic.send(Frame.create())).toThrow("this topic is closed");
  expect(() => topic.recv()).toThrow("this topic is closed");
});

test("opening a topic as another type names both", () => {
  open("typed", CmdVel);
  expect(() => new Topic("typed", LaserScan)).toThrow(
    'topic "typed" carries CmdVel, and cannot be opened as LaserScan',
  );
  expect(() => new Topic("typed", message("CmdVel", { linear: f32, angular: f32 }))).toThrow(
    /a different CmdVel\n.*f64.*\n.*f32/,
  );
  expect(open("typed", message("CmdVel", { linear: f64, angular: f64 })).name).toBe("typed");
});

test("a segment of another format is refused, naming both versions, and is left alone", () => {
  open("original", f64);
  copyFileSync(pathOf("original"), pathOf("future"));
  onTestFinished(() => rmSync(pathOf("future")));
  const fd = openSync(pathOf("future"), "r+");
  writeSync(fd, Uint8Array.of(99), 0, 1, 8);
  closeSync(fd);
  expect(() => new Topic("future", f64)).toThrow("is in segment format 99, and this release uses format 1");
  expect(existsSync(pathOf("future"))).toBe(true);
});

test("a deleted segment never becomes a second topic", async () => {
  const project = new Project({
    "join.mjs": 'import { f64, Topic } from "horus-ts"; new Topic("deleted", f64);',
  }).link();
  project.env.HORUS_NAMESPACE = process.env.HORUS_NAMESPACE;
  const topic = open("deleted", f64);
  rmSync(pathOf("deleted"));
  expect((await project.node("join.mjs").done).stderr).toContain("was deleted while a running program uses it");
  topic.send(1);
  expect(topic.recv()).toBe(1);
  topic.close();
  expect((await project.node("join.mjs").done).code).toBe(0);
});

test("slashes mean dots, long names stay apart, and bad ones are refused", () => {
  const [slashed, dotted] = [open("camera/image", f64), open("camera.image", f64)];
  slashed.send(1);
  expect([dotted.recv(), statSync(pathOf("camera.image")).mode & 0o777]).toEqual([1, 0o600]);
  const [left, right] = ["a", "b"].map((last) => open("x".repeat(254) + last, f64));
  left.send(2);
  expect([left.recv(), right.recv()]).toEqual([2, undefined]);
  for (const name of ["", "/lead", "../etc", "a b", "a..b", "x".repeat(256)])
    expect(() => new Topic(name, f64)).toThrow("is not a topic name");
  expect(() => new Topic("sized", f64, { capacity: 0 })).toThrow("capacity must be a whole number from 1 to 1000000");
});

test("plain programs hear each other, sleep until a message comes, and keep to their namespace", async () => {
  const files = {
    "echo.mjs": `import { f64, Topic } from "horus-ts";
      const [ping, pong] = [new Topic("ping", f64), new Topic("pong", f64)];
      console.log("TIMED_OUT", !ping.wait(0.01));
      while (ping.wait()) for (const value of ping.drain()) value < 0 ? process.exit(0) : pong.send(value * 2);`,
    "ask.mjs": `import { f64, Topic } from "horus-ts";
      const [ping, pong] = [new Topic("ping", f64), new Topic("pong", f64)];
      let sum = 0;
      for (let value = 1; value <= 1000; value++) {
        ping.send(value);
        if (!pong.wait(Number(process.argv[2]))) break;
        sum += pong.recv();
      }
      ping.send(-1);
      console.log(sum);`,
  };
  const [project, stranger] = [new Project(files).link(), new Project(files).link()];
  const echo = project.node("echo.mjs");
  await echo.prints("TIMED_OUT true");
  expect((await stranger.node("ask.mjs", "0.2").done).output).toBe("0\n");
  expect((await project.node("ask.mjs", "30").done).output).toBe("1001000\n");
  expect([(await echo.done).code, project.segments(), stranger.segments()]).toEqual([0, [], []]);
});

test("what a killed program leaves is reclaimed by the next, whatever its type was", async () => {
  const project = new Project({
    "crash.mjs":
      'import { f64, Topic } from "horus-ts"; new Topic("a", f64); new Topic("b", f64); process.kill(process.pid, "SIGKILL");',
    "next.mjs": 'import { u8, Topic } from "horus-ts"; new Topic("a", u8);',
  }).link();
  await project.node("crash.mjs").done;
  expect(project.segments()).toHaveLength(3);
  expect([(await project.node("next.mjs").done).output, project.segments()]).toEqual(["", []]);
});
