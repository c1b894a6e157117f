import { beforeAll, describe, expect, test } from "vitest";
import { Project, works } from "../support/project.ts";
import { compile } from "./compile.ts";

const SENT = 4 * 20_000;
const hasSanitizer = (name: string) =>
  works("sh", "-c", `echo 'int main(){}' | c++ -x c++ -fsanitize=${name} - -o /dev/null`) &&
  works("setarch", "-R", "true");

describe.each([
  { build: "an optimised build", flags: ["-O2"], available: true },
  { build: "ThreadSanitizer", flags: ["-O1", "-fsanitize=thread"], available: hasSanitizer("thread") },
  {
    build: "AddressSanitizer",
    flags: ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
    available: hasSanitizer("address"),
  },
])("four writers and four readers, under $build", ({ flags, available }) => {
  let program = "";
  beforeAll(async () => {
    if (available) program = await compile("threads", ...flags);
  });

  test.skipIf(!available).each([
    { words: 2, capacity: 1 },
    { words: 2, capacity: 1024 },
    { words: 40, capacity: 7 },
    { words: 200, capacity: 1 },
    { words: 200, capacity: 64 },
    { words: 6, capacity: SENT },
  ])("account for every message of $words words, with room for $capacity", async ({ words, capacity }) => {
    const project = new Project();
    const args = [program, String(words), String(capacity)];
    // Older sanitizers cannot cope with the address randomisation of newer kernels.
    const job = await (flags.length > 1 ? project.spawn("setarch", ["-R", ...args]) : project.spawn("env", args)).done;
    expect([job.code, job.stderr]).toEqual([0, ""]);
    const readers = job.stdout
      .trim()
      .split("\n")
      .map((line) => line.split(" ").map(Number));
    expect(readers.map(([received, dropped]) => received + dropped)).toEqual(Array(4).fill(SENT));
    expect(readers.every(([received, dropped]) => (capacity === SENT ? dropped === 0 : received > 0))).toBe(true);
    expect(project.segments()).toEqual([]);
  });
});
