import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll } from "vitest";
import { CHECKOUT } from "../support/project.ts";

const folder = mkdtempSync(join(tmpdir(), "horus-native-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** Builds a program of this folder against the core, and returns its path. */
export async function compile(name: string, ...flags: string[]) {
  const output = join(folder, [name, ...flags].join(""));
  const sources = [`test/native/${name}.cpp`, ...["abi", "segment", "topic"].map((file) => `native/core/${file}.cpp`)];
  const strict = ["-std=c++17", "-g", "-pthread", "-Wall", "-Wextra", "-Werror"];
  await promisify(execFile)("c++", [...strict, ...flags, ...sources, "-o", output], { cwd: CHECKOUT });
  return output;
}
