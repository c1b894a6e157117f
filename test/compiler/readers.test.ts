// Whatever a file holds, reading it gives findings that point into it, and never a throw.
import fc from "fast-check";
import { expect, test } from "vitest";
import type { Finding } from "../../compiler/diagnostics/finding.ts";
import { diskHost, withBuffers } from "../../compiler/host.ts";
import { analyseLaunch } from "../../compiler/launch-file.ts";
import { ProjectFiles } from "../../compiler/read/files.ts";
import { MANIFEST, ROVER } from "./rover.ts";
import { sharedProject } from "./support.ts";

const rover = sharedProject(ROVER);

const PARAMS = `base: &base
  gain: 1e-3
avoid:
  <<: *base
  weights: [1, 2]
  labels:
    - "a"
  pid: { kp: 2 }
/**:
  ros__parameters:
    frame: laser
`;
const SIM = `[world]
gravity = [0, -9.81, 0]
[[world.objects]]
model = "box"
[sensors.front]
noise = { std = 0.1 }
[actuators.drive]
type = "differential_drive"
motor_model.type = "dc"
`;
const LAUNCH = `env: &env { A: 1 }
nodes:
  - name: a
    command: sleep 1
    args: [1, "b"]
    env: *env
  - name: b
    package: p
    params: { x: [1], y: { z: 2 } }
    depends_on: [a]
`;

const PIECES = [
  ..."\n\t \r\0\"'\\#,.:=-?!&*|>%[]{}🤖\u00a0“",
  ...["", ": ", "- ", "[[", "]]", "---\n", "<<: ", "*base", "~", "0,5", "1e999", "nan", "true", "{}", "[]"],
  ...["__proto__", "constructor", "nodes", "topics", "ros__parameters", "/**"],
];

/** The sample, with a few of its words and marks replaced. */
function damaged(sample: string) {
  const tokens = sample.match(/\w+|./gs) ?? [];
  const edit = fc.tuple(fc.nat(tokens.length), fc.nat(3), fc.constantFrom(...PIECES, ...tokens));
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) => edits.reduce((all, [at, count, piece]) => all.toSpliced(at, count, piece), [...tokens]).join(""));
}

function expectInside(files: ProjectFiles, findings: Finding[]) {
  for (const { at, message, related = [], fix } of findings) {
    expect(message).not.toMatch(/undefined|\[object|^$/);
    for (const { file, start, end } of [at, ...[...related, ...(fix?.edits ?? [])].map((it) => it.at)])
      expect(start >= 0 && start <= end && end <= files.read(file).text.length, message).toBe(true);
  }
}

const SETTINGS = { seed: 1, numRuns: 1000 };

test.each([
  ["horus.toml", MANIFEST],
  ["sim.toml", SIM],
  ["params.yaml", PARAMS],
])("%s", async (file, sample) => {
  expect((await rover.check({ [file]: sample })).findings).toEqual([]);
  const reads = fc.asyncProperty(damaged(sample), async (text) => {
    const { files, findings } = await rover.check({ [file]: text });
    expectInside(files, findings);
  });
  await fc.assert(reads, SETTINGS);
});

test("a launch file", () => {
  const reads = fc.property(damaged(LAUNCH), (text) => {
    const files = new ProjectFiles(withBuffers(diskHost, new Map([[`${rover.dir}/a.yaml`, text]])), rover.dir);
    const { launch, findings } = analyseLaunch(files, "a.yaml");
    expectInside(files, findings);
    expect(launch !== undefined || findings.length > 0).toBe(true);
  });
  fc.assert(reads, SETTINGS);
});
