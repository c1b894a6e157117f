// Robots for tests that start one many times: each is compiled once for a test file, and copied into each project.
import * as fs from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { isRunning, type Job, Project, until } from "../../support/project.ts";

export type Files = Record<string, string>;

const artifacts = new Map<Files, [file: string, bytes: Buffer, mode: number][]>();

export class Robot extends Project {
  /** A project of these files, with its artifact in `out/`. */
  static async built(files: Files) {
    const robot = new Robot(files);
    const artifact = artifacts.get(files);
    if (artifact) for (const [file, bytes, mode] of artifact) robot.write(file, bytes, mode);
    else {
      await robot.ok("build", "--out", "out");
      const names = fs.readdirSync(robot.path("out"), { recursive: true }).map((name) => join("out", String(name)));
      artifacts.set(
        files,
        names.flatMap((name) => {
          const stat = fs.statSync(robot.path(name));
          return stat.isFile() ? [[name, fs.readFileSync(robot.path(name)), stat.mode] as const] : [];
        }) as [string, Buffer, number][],
      );
    }
    return robot;
  }

  run(...args: string[]) {
    return this.node("out/run.mjs", ...args);
  }

  /** Runs a live command of the artifact, and fails the test unless it exits with 0. */
  async ask(...args: string[]) {
    const job = await this.run(...args).done;
    expect(job.code, `run.mjs ${args.join(" ")}\n${job.output}`).toBe(0);
    return job.stdout;
  }
}

/** Every process of the project, found by the namespace in its environment. */
export function processesOf(project: Project) {
  return fs
    .readdirSync("/proc")
    .map(Number)
    .filter((pid) => {
      try {
        const variables = fs.readFileSync(`/proc/${pid}/environ`, "utf8").split("\0");
        return variables.includes(`HOME=${project.home}`) && isRunning(pid);
      } catch {
        return false;
      }
    });
}

export async function expectNothingLeft(project: Project) {
  await until("every process to end", () => processesOf(project).length === 0);
  expect(project.segments()).toEqual([]);
}

/** Waits for the job to have printed this many values under a tag, and returns them all. */
export async function printed(job: Job, tag: string, count = 1) {
  await until(`${count} of ${tag}`, () => job.tagged(tag).length >= count).catch((error) => {
    throw new Error(`${error.message}; the output was:\n${job.output.slice(-2000)}`);
  });
  return job.tagged(tag);
}

/** Source text that blocks its thread for good, without using a core. */
export const HANG = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)";
