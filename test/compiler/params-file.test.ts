import { expect, test } from "vitest";
import { readParam } from "../../schema/params.ts";
import { ROVER } from "./rover.ts";
import { marked, sharedProject, unmarked, withFixes } from "./support.ts";

const rover = sharedProject(ROVER);

async function read(text: string) {
  const { diagnostics, robot } = await rover.check({ "params.yaml": text });
  const values = [...(robot?.params.project ?? [])].flatMap(([key, written]) => {
    const [declared] = robot?.params.declarations.byKey.get(key) ?? [];
    return declared ? [[key, readParam(declared.spec, written).value]] : [];
  });
  return { diagnostics, values: Object.fromEntries(values) };
}

test.each<[string, object]>([
  ["", {}],
  ["# nothing yet\n", {}],
  ["---\n", {}],
  ["{}", {}],
  ["avoid:\n", {}],
  ["avoid:\n  ros__parameters:\n", {}],
  ["avoid: {}\n", {}],
  ["---\navoid:\n  gain: 2\n...\n", { "avoid.gain": 2 }],
  ["avoid:\n  gain: 2\n---\n", { "avoid.gain": 2 }],
  ["%YAML 1.1\n---\navoid:\n  gain: 010\n  mode: off\n", { "avoid.gain": 10, "avoid.mode": "off" }],
  ["avoid:\n  gain: 1e-3\n  retries: 0x10\n", { "avoid.gain": 0.001, "avoid.retries": 16 }],
  ["avoid:\n  gain: -.inf\n  retries: 1_000\n", { "avoid.gain": -Infinity, "avoid.retries": 1000 }],
  ["avoid:\n  gain: !!float 2\n  enabled: No\n", { "avoid.gain": 2, "avoid.enabled": false }],
  ["avoid:\n  enabled: yes\n  mode: off\n", { "avoid.enabled": true, "avoid.mode": "off" }],
  ["lidar:\n  port: 3.10\nframes.laser: off\n", { "lidar.port": "3.10", "frames.laser": "off" }],
  ["lidar:\n  port: >-\n    a\n    b\n", { "lidar.port": "a b" }],
  ["lidar:\n  port: |\n    a\n    \tb\n", { "lidar.port": "a\n\tb\n" }],
  ["avoid:\n  labels: [1.0, no]\n  weights:\n  - 3\n", { "avoid.labels": ["1.0", "no"], "avoid.weights": [3] }],
  ["avoid:\n  weights: [1,2, 3]\n", { "avoid.weights": [1, 2, 3] }],
  ["avoid:\n  weights: [1,0,0, 0,1,0]\n", { "avoid.weights": [1, 0, 0, 0, 1, 0] }],
  ["avoid.pid.kp: 2", { "avoid.pid.kp": 2 }],
  ["avoid:\r\n  pid:\r\n    kp: 2\t# tuned\r\n", { "avoid.pid.kp": 2 }],
  ["avoid:\n  gain: &g 4\nlidar:\n  gain: *g\n", { "avoid.gain": 4, "lidar.gain": 4 }],
  ["base: &b\n  gain: 4\n  retries: 1\navoid:\n  <<: *b\n  retries: 2\n", { "avoid.gain": 4, "avoid.retries": 2 }],
  ["a: &a {gain: 1}\nb: &b {gain: 2}\nlidar:\n  <<: [*a, *b]\n", { "lidar.gain": 1 }],
  ["/avoid:\n  ros__parameters:\n    gain: 2\n", { "avoid.gain": 2 }],
  ["lidar:\n  gain: 3\n/**:\n  ros__parameters:\n    gain: 2\n", { "avoid.gain": 2, "lidar.gain": 3 }],
  ["/**:\n  ros__parameters:\n    frame: base\n", { "frames.laser": "base" }],
  ["/**/avoid:\n  ros__parameters:\n    gain: 2\n", { "avoid.gain": 2 }],
])("%j reads as its declarations say", async (text, values) => {
  expect(await read(text)).toEqual({ diagnostics: [], values });
});

async function judge(text: string, codes: string, says = "") {
  const { diagnostics } = await read(text);
  const shown = diagnostics.map((it) => it.message).join("\n");
  const found = diagnostics.map((it) => (it.severity === "error" ? it.code : `${it.code}?`));
  expect(found.join(" "), shown).toBe(codes);
  expect(marked(unmarked(text), diagnostics), shown).toBe(text);
  expect(diagnostics[0]?.message).toContain(says);
  return diagnostics;
}

// A code that ends in ? is a warning.
test.each([
  ["avoid:\n«\t»gain: 2\n\tretries: 1\n", "syntax", "tab"],
  ["avoid:\n    gain: 2\n«\t»retries: 1\n", "syntax", "4 spaces"],
  ["avoid:\n  pid:\n«\t»kp: 2\n", "syntax", "tab"],
  ["avoid:\n«\u00a0\u00a0»gain: 2\n", "syntax", "non-breaking"],
  ["avoid:\n  gain:«\u00a0»2\n", "syntax", "non-breaking"],
  ["avoid:\n  gain:«\u00a0»2\n  retries: 1\n", "syntax", "non-breaking"],
  ["avoid:\n  mode: «ｆａｓｔ»\n", "param-type", "`fast`"],
  ["avoid:\n  gain: «0,8»\n", "param-type", "decimal comma; write 0.8"],
  ["avoid: { gain: «0,8» }\n", "param-type", "decimal comma; write 0.8"],
  ["avoid:\n  weights:\n    - «0,8»\n", "param-type", "decimal comma"],
  ["avoid:\n  weights: «[0,5, 1,5]»\n", "param-type", "[0.5, 1.5]"],
  ["avoid:\n  gain: «−2»\n", "param-type", "`-2`"],
  ["avoid:\n  «gian»: 2\n", "unknown-param", "`gain`"],
  ["avoid.«gian»: 2\n", "unknown-param", "`gain`"],
  ["«aviod»:\n  gain: 2\n  retries: 1\n", "unknown-param?", "`avoid`"],
  ["avoid:\n  «ros_parameters»:\n    gain: 2\n    retries: 1\n", "unknown-param", "`ros__parameters`"],
  ["/**:\n  ros__parameters:\n    «gian»: 2\n", "unknown-param?", "`gain`"],
  ["avoid:\n  mode: «Fast»\n", "param-type", "`fast`"],
  ["avoid:\n  enabled: «1»\n", "param-type", "`true`"],
])("%j is one finding, and its fix mends it", async (text, codes, says) => {
  const diagnostics = await judge(text, codes, says);
  expect((await read(withFixes(unmarked(text), diagnostics))).diagnostics).toEqual([]);
});

test.each([
  ["avoid:\n  gain: «1,000»\n", "param-type", "1.000 if that is a decimal comma, or 1000"],
  ["avoid:\n  stop_distance: «50»\n", "param-range"],
  ["avoid:\n  retries: «3000000000»\n", "param-range"],
  ["avoid:\n  gain: «.nan»\n", "param-type"],
  ["avoid:\n  gain: «0.5 m»\n", "param-type"],
  ["avoid:\n  «gain»:\n", "param-type", "empty"],
  ["avoid:\n  «gain»: {}\n", "param-type", "empty"],
  ["avoid:\n  «gain»:\n    a: 1\n    b: 2\n", "param-type", "a table"],
  ["avoid:\n  weights: «3»\n", "param-type", "a list"],
  ["avoid:\n  weights: [1, «x»]\n", "param-type", "item 2"],
  ["avoid:\n  «pid»: 3\n", "unknown-param", "`kp`"],
  ["«avoid»: 3\n", "unknown-param"],
  ["avoid:\n  «extra»:\n    a: 1\n    b: 2\n", "unknown-param"],
  ["«motors»:\n  gain: 1\n", "unknown-param", "no params"],
  ["lidar:\n  «frame»: x\n", "unknown-param", "`frames.laser`"],
  ["«stop_distance»: 1\n", "unknown-param?", "`avoid.stop_distance`"],
  ["«__proto__»:\n  gain: 1\navoid:\n  «constructor»: 1\n", "unknown-param? unknown-param"],
  ["avoid:\n  gain: 1\n  «gain»: 2\n", "duplicate-key"],
  ["avoid:\n  gain: 1\n«avoid»:\n  retries: 2\n", "duplicate-key?"],
  ["base: &b\n  gain: «x»\navoid: *b\nlidar: *b\n", "param-type"],
  ["/**:\n  gain: «x»\n", "param-type"],
  ["avoid:\n  gain: «*g»\n", "syntax", "anchor"],
  ["avoid:\n  «<<»: 3\n", "syntax"],
  ["avoid:\n  «gain:2»\n", "syntax", "space"],
  ["avoid:\n  «gain = 2»\n", "syntax", "`key: value`"],
  ["«```yaml»\navoid:\n  gain: 2\n```\n", "syntax", "Markdown"],
  ["«- avoid»\n- lidar\n", "invalid-value"],
  ["avoid:\n  gain: 1\n«---»\navoid:\n  gain: 2\n", "syntax", "second YAML document"],
  ["lidar:\n  port: !env «PORT»\n", "invalid-value", "tag"],
  ["avoid:\n  gain: «x»\n  «retrys»: 1\nlidar:\n  gain: «y»\n", "param-type unknown-param param-type"],
])("%j is reported where it is", async (text, codes, says = "") => {
  await judge(text, codes, says);
});

const doubling = (levels: number, repeat: (alias: string) => string) =>
  Array.from({ length: levels }, (_, at) => `a${at + 1}: &a${at + 1} ${repeat(`*a${at}`)}\n`).join("");

test.each([
  ["lists of aliases", `a0: &a0 [1]\n${doubling(40, (alias) => `[${alias}, ${alias}]`)}`],
  ["tables of aliases", `a0: &a0 {x: 1}\n${doubling(40, (alias) => `{l: ${alias}, r: ${alias}}`)}`],
  ["merges of aliases", `a0: &a0 {x: 1}\n${doubling(40, (alias) => `{<<: [${alias}, ${alias}]}`)}`],
  ["an alias of itself", "a: &a\n  b: *a\n"],
  ["a merge of itself", "a: &a\n  <<: *a\n"],
  ["brackets", `a: ${"[".repeat(100_000)}`],
  ["closed brackets", `a: ${"[".repeat(900)}${"]".repeat(900)}`],
  ["brackets between quoted ones", `a: ${'["]",'.repeat(20_000)}`],
  ["dashes", `a:\n  ${"- ".repeat(100_000)}1`],
  ["indents", Array.from({ length: 2000 }, (_, at) => `${" ".repeat(at)}a:\n`).join("")],
  ["dots", `${"a.".repeat(400)}a: 1`],
])("%s without end are refused", async (_, text) => {
  expect((await read(text)).diagnostics.map((it) => it.code)).toEqual(["limit-exceeded"]);
});
