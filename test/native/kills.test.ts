import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { type Job, Project } from "../support/project.ts";
import { compile } from "./compile.ts";

let peer = "";
beforeAll(async () => {
  peer = await compile("peer", "-O2");
});

const ROLES = ["write", "write", "read", "read"];

test.each([
  { kind: "in their slots", words: 60, seed: 1 },
  { kind: "in the pool", words: 4000, seed: 2 },
])("200 kills tear nothing, wedge nobody and leak nothing, with messages $kind", async ({ words, seed }) => {
  const project = new Project();
  let ids = 0;
  const start = (role: string) => project.spawn(peer, [role, String(words), String(++ids)]);
  const ready = async (job: Job) => {
    await job.prints("ready");
    return job;
  };
  const probe = async () => {
    const job = await start("probe").done;
    expect([job.code, job.stderr]).toEqual([0, ""]);
  };
  const footprint = () => project.segments().map((name) => [name, statSync(`/dev/shm/${name}`).blocks]);

  // It outlives all the others, so the segment is never simply made anew.
  const witness = await ready(start("read"));
  const peers = await Promise.all(ROLES.map((role) => ready(start(role))));
  await probe();
  const before = footprint();

  const blows = fc.sample(fc.record({ victim: fc.nat(3), afterMs: fc.nat(4), stopFirst: fc.boolean() }), {
    seed,
    numRuns: 200,
  });
  for (const { victim, afterMs, stopFirst } of blows) {
    await sleep(afterMs);
    // A peer that is frozen in mid-operation must hold nobody up either.
    if (stopFirst) {
      peers[victim].child.kill("SIGSTOP");
      await probe();
    }
    peers[victim].child.kill("SIGKILL");
    expect((await peers[victim].done).stderr).toBe("");
    await probe();
    peers[victim] = await ready(start(ROLES[victim]));
  }

  expect(footprint()).toEqual(before);
  for (const job of [...peers, witness]) job.child.kill("SIGKILL");
  for (const job of [...peers, witness])
    expect([(await job.done).child.signalCode, job.stderr]).toEqual(["SIGKILL", ""]);
  expect(project.segments()).not.toEqual([]);
  await probe();
  expect(project.segments()).toEqual([]);
});
