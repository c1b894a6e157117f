// With no [nodes], the robot is what src/ exports.
import { expect, test } from "vitest";
import { PACKAGE } from "../support/project.ts";
import { type Files, sharedProject } from "./support.ts";

const IMPORTS = 'import { f64, node, param } from "horus-ts";\n';
const idle = "node({ tick() {} })";
const project = sharedProject({ "horus.toml": PACKAGE, "src/empty.ts": "" });

async function found(files: Files) {
  const prefixed = Object.entries(files).map(([file, text]) => [file, file.endsWith(".ts") ? IMPORTS + text : text]);
  const { robot, diagnostics } = await project.check(Object.fromEntries(prefixed));
  return {
    nodes: robot?.graph.nodes.map(({ name }) => name).sort(),
    findings: diagnostics.map(({ code, file, line }) => `${code} ${file}:${line}`),
  };
}

test("each definition is one node, named after its export or its file", async () => {
  const files = {
    "horus.toml": `${PACKAGE}[ignore]\nfiles = ["*.old.ts"]\n`,
    "src/arm.ts": `export default ${idle};`,
    "src/both.ts": `export const named = ${idle};\nexport default named;`,
    "src/wheels.ts": `export const wheel = () => ${idle};\nexport const left = wheel(), right = wheel();
const inner = ${idle};\nexport { inner as outer };\nexport const count = 1, parsed = JSON.parse("1");`,
    "src/index.ts": 'export * from "./wheels.ts";\nexport { default as again } from "./arm.ts";',
    "src/arm.old.ts": "not read",
    "src/arm.test.ts": "not read",
  };
  expect(await found(files)).toEqual({ nodes: ["arm", "left", "named", "outer", "right"], findings: [] });
});

const LISTENER = { "src/listener.ts": "export default node({ subs: { speed: f64 }, tick() {} });" };
const TALKER = "export default node({ pubs: { speed: f64 }, params: { gain: param.f64(1) }, tick() {} });";

test.each([
  ["a misspelt node()", TALKER.replace("node(", "nod("), "type-error"],
  ["a misspelt pubs", TALKER.replace("pubs", "pub"), "type-error"],
  ["a publishers for pubs", TALKER.replace("pubs", "publishers"), "type-error"],
  ["a misspelt params", TALKER.replace("params", "parameters"), "type-error"],
  ["a misspelt type", TALKER.replace(": f64", ": f46"), "type-error"],
  ["a missing bracket", TALKER.replace("(1)", "(1"), "syntax"],
  ["ports that are not static", TALKER.replace("{ speed: f64 }", "JSON.parse('')"), "not-static"],
  ["a default that is not static", TALKER.replace("(1)", "(Date.now())"), "not-static"],
])("%s blames neither the node's subscribers nor its params", async (_, talker, code) => {
  const { findings } = await found({ ...LISTENER, "src/talker.ts": talker, "params.yaml": "talker:\n  gain: 2\n" });
  expect(findings).toEqual([`${code} src/talker.ts:2`]);
});

test("a broken module is reported once, however many nodes import it", async () => {
  const user = `import { RATE } from "./rate.ts";\nexport default node({ rate: RATE, tick() {} });`;
  for (const [rate, code] of [
    ["export const RATE = ;", "syntax"],
    ["export const RATE = Date.now();", "not-static"],
    ["export const RATE = missing;", "type-error"],
  ] as const) {
    const { findings } = await found({ "src/rate.ts": rate, "src/a.ts": user, "src/b.ts": user });
    expect(findings).toEqual([`${code} src/rate.ts:2`]);
  }
});

test("a listed node's mistake is not also a missing export", async () => {
  const files = {
    "horus.toml": `${PACKAGE}[nodes.talker]\nsource = "src/talker.ts"\n[nodes.listener]\nsource = "src/listener.ts"\n`,
    "src/talker.ts": TALKER.replace("node(", "nod("),
    "src/unlisted.ts": "not read",
  };
  expect((await found({ ...LISTENER, ...files })).findings).toEqual(["type-error src/talker.ts:2"]);
});

test("code nested too deeply for TypeScript is a finding", async () => {
  const { findings } = await found({ "src/deep.ts": `export const a = ${"[".repeat(50_000)}${"]".repeat(50_000)};` });
  expect(findings).toEqual(["limit-exceeded src/deep.ts:1"]);
});
