// Each case is a module of one project, so that TypeScript starts once.
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { diagnosticsOf } from "../../compiler/commands.ts";
import { diskHost } from "../../compiler/host.ts";
import { ProjectFiles } from "../../compiler/read/files.ts";
import { readSources } from "../../compiler/read/sources/index.ts";
import type { Sources } from "../../compiler/read/sources/model.ts";
import type { NodeDefinition } from "../../runtime/core/node.ts";
import { toPlanned } from "../../runtime/core/params/declarations.ts";
import { OPTION_NAMES } from "../../schema/options.ts";
import { marked, sharedProject, unmarked } from "./support.ts";

const IMPORTS = `import { array, bool, dynamic, enumeration, f32, f64, i64, list, message, node, optional, param, text, u8, u64 } from "horus-ts";
import { CmdVel, LaserScan } from "horus-ts/msgs";
`;

const LIBRARY = {
  "lib/units.ts": `export const HZ = 10; export const limits = { top: 2, gains: [1, 2] }; export default 7;
export type Unit = "m"; export function twice(x: number) { return 2 * x; }`,
  "lib/index.ts": `export * from "./units.ts"; export * as units from "./units.js"; export { default as seven, HZ as BASE } from "./units";`,
  "lib/tuned.ts": "export const tuned = { rate: 1 }; export const other = { rate: 1 };",
  "lib/config.json": '{ "rate": 25, "pid": { "kp": -1.5 }, "modes": ["a", "b"] }',
  "lib/list.json": "[4, 5]",
  "lib/plain.js": "export const JS_RATE = 3 * 4;",
  "node_modules/typed/package.json": '{ "name": "typed", "type": "module", "main": "index.js" }',
  "node_modules/typed/index.js":
    "export const TOP = 9, loose = 3; export const merge = Object.assign; export const half = (x) => x / 2;",
  "node_modules/typed/index.d.ts": `export declare const TOP = 9; export declare const loose: number;
export declare function merge(a: object, b: object): void; export declare function half(x: number): number;`,
  "node_modules/untyped/package.json": '{ "name": "untyped" }',
  "node_modules/untyped/index.js": "exports.rate = 4;",
};

const made = (members: string) => `export default node({ ${members}${members && ","} tick() {} });`;
const rated = (before: string, rate: string) => `${before}\n${made(`rate: ${rate}`)}`;

const READABLE: Record<string, string> = {
  "the manual's example": `export const Clearance = message("Clearance", { ahead: f32 });
export default node({
  subs: { scan: LaserScan, manual: optional(CmdVel) },
  pubs: { cmd: CmdVel, clearance: Clearance },
  params: { stop_distance: param.f64(0.5, { min: 0.1, max: 5, doc: "Metres kept to an obstacle" }) },
  rate: 50,
  init: () => ({ stops: 0 }),
  tick({ subs, pubs, params, state }) {
    const scan = subs.scan.latest();
    if (!scan) return;
    const ahead = Math.min(...scan.ranges);
    if (ahead < params.stop_distance) state.stops++;
    pubs.cmd.send({ linear: ahead < params.stop_distance ? 0 : 0.3, angular: 0 });
    pubs.clearance.send({ ahead });
  },
});`,
  "every field type and port method": `const Point = message("Point", { x: f64 }, { norm: (p: { x: number }) => Math.abs(p.x) });
const All = message("All", { on: bool, id: i64, name: text(8), v: array(f32, 3), path: list(Point, 4), flags: array(bool, 2),
  mode: enumeration(["a", "b"]), modes: list(enumeration(["x"]), 2), grid: array(array(u8, 2), 2), at: Point, timestamp_ns: u64 });
export default node({
  subs: { all: All, count: u64, any: dynamic<{ a: number[] }>(), maybe: optional(f64) },
  pubs: { out: All, speed: f32, words: text(9), raw: list(u8, 9) },
  on: "all",
  init: () => ({ into: All.create({ at: { x: 1 }, path: [{}], mode: "b" }), last: undefined as number | undefined }),
  tick({ subs, pubs, state, clock, log, name, stop }) {
    const got: boolean = subs.all.recvInto(state.into);
    const [v, id, mode]: [Float32Array, bigint, "a" | "b"] = [state.into.v, state.into.id, state.into.mode];
    for (const each of subs.all.drain()) pubs.out.send({ ...each, v: [1, 2, Point.norm(each.at)] });
    pubs.out.send(All.create());
    pubs.speed.send(subs.any.recv()?.a[0] ?? subs.maybe.age() ?? subs.count.dropped);
    pubs.raw.send(Buffer.from(name));
    state.last = subs.maybe.latest();
    log.info(got, v, id, mode, clock.now() + clock.dt() + clock.elapsed() + clock.tick() + clock.random(), clock.timestampNs() + 1n);
    if (clock.budgetRemaining() < 0) stop();
  },
});`,
  "every param and hook": `export default node({
  params: { a: param.f64(-Math.PI / 2, { min: -Infinity }), b: param.i32(1, { key: "shared.b" }), c: param.bool(false), d: param.string(""),
    e: param.list([1, 2]), f: param.list(["x"]), g: param.choice("a", { of: ["a", "b"] }), h: param.list<number>([]) },
  order: "high", budget: "200us", deadline: "5ms", onMiss: "safe_mode", execution: "async_io",
  failurePolicy: { policy: "restart", maxRestarts: 2, backoff: "1s" },
  async init({ params }) { return { sum: params.e.reduce((a, b) => a + b, params.a) }; },
  async tick({ state, params }) { const g: "a" | "b" = params.g; state.sum += (await Promise.resolve(g + params.f[0])).length; },
  shutdown: ({ state }) => state.sum.toFixed(), onError({ log }, error) { log.error(error.message); },
  safeState({ state }) { state.sum = 0; }, isHealthy: ({ state }) => state.sum < 9,
});`,
  "an empty list of numbers": `export default node({ params: { a: param.list([]) }, tick({ params }) { params.a.map((x) => x * 2); } });`,
  "Node's own types": `import { readFileSync } from "node:fs"; import os from "os";
export default node({ tick() { console.log(readFileSync("a"), os.EOL, process.env.A, performance.now(), new URL("a"), setTimeout(() => {}), structuredClone(1), import.meta.url, import.meta.dirname, fetch); } });`,
  "state made by a class": `class Filter { value = 0; constructor(private gain: number) {} add(x: number) { this.value += this.gain * x; } }
export default node({ init: () => new Filter(2), tick({ state }) { state.add(1); } });`,
  arithmetic: rated("const N = 0x10, M = 1_000;", "(N << 2) % 7 + M ** 0.5 / Math.max(2, ...[1, 3]) + Number(2n)"),
  "re-exports": rated(
    'import { BASE, HZ, seven, twice, units } from "../lib/index.ts";',
    "twice(BASE) + HZ + seven + units.limits.top + units.default",
  ),
  "namespace imports": `import * as horus from "horus-ts"; import * as msgs from "horus-ts/msgs"; import * as lib from "../lib";
const { f64: number } = horus.param;
export default horus.node({ pubs: { a: msgs.CmdVel, b: horus.array(horus.f32, lib.HZ) }, params: { p: number(1) }, tick() {} });`,
  "JSON imports": `import config from "../lib/config.json"; import sizes from "../lib/list.json" with { type: "json" };
${made("rate: config.rate + sizes[1], params: { kp: param.f64(config.pid.kp), m: param.choice('a', { of: config.modes }) }")}`,
  "a JavaScript module": rated('import { JS_RATE } from "../lib/plain.js";', "JS_RATE"),
  "a package's literal": rated('import { TOP } from "typed";', "TOP"),
  "packages used by hooks": `import { half } from "typed"; import untyped from "untyped"; const RATE = 8; half(RATE); const h = half(4);
export default node({ rate: RATE, tick() { half(untyped.rate + h); } });`,
  enums: `enum Hz { Slow = 1, Fast = Slow * 50 } const enum Size { N = 4 } enum Mode { A = "a", B = "b" }
${made("rate: Hz.Fast, pubs: { a: array(f32, Size.N), m: enumeration(Object.values(Mode)) }, params: { m: param.string(Hz[1]) }")}`,
  destructuring: rated(
    "const { a, b: [, c = 2, ...d], e = 5, ...f } = { a: 1, b: [0, undefined, 3], e: undefined, g: 6 };",
    "a + c + d.length + e + f.g",
  ),
  spreads: `const stamped = { timestamp_ns: u64 }; const base = { subs: { a: f64 }, rate: 5, order: 1 } as const;
${made("...base, rate: 6, pubs: { ...(base.rate > 1 && { b: message('B', { x: f32, ...stamped }) }) }")}`,
  factories: `function wheel(side: string, { rate = 20, gain }: { rate?: number; gain: number }) {
  const port = \`\${side}_speed\`;
  if (side === "none") throw new Error("no side");
  switch (side) { case "left": return node({ rate, pubs: { [port]: f32 }, params: { gain: param.f64(-gain) }, tick() {} }); }
  return node({ tick() {} });
}
export default wheel("left", { gain: 2 });`,
  "ports made from a list": `const SIDES = ["l", "r"] as const;
${made("pubs: Object.fromEntries(SIDES.map((side, at) => [side.toUpperCase() + at, f32])), params: { z: param.list(Array(3).fill(0)), s: param.list(Array.from({ length: 2 }, (_, i) => i)) }")}`,
  "questions about a list": rated(
    "const l = [1, 2].toReversed();",
    "l.some((x) => x > 1) && !l.every((x) => x > 1) ? l.findIndex((x) => x < 2) : 9",
  ),
  "a factory over any type": `import type { AnyType } from "horus-ts";
const relay = <Type extends AnyType>(type: Type) => node({ subs: { from: optional(type) }, pubs: { to: type },
  tick({ subs, pubs }) { for (const each of subs.from.drain()) pubs.to.send(each); } });
export default relay(CmdVel);`,
  "a tick declared apart": `import type { Context } from "horus-ts"; const subs = { scan: LaserScan };
function tick(context: Context<typeof subs>) { context.subs.scan.latest()?.ranges.at(0); }
export default node({ subs, tick });`,
  "classes and namespaces": rated(
    "class C { static readonly A = 2; static b() { return C.A; } } namespace N { export const A = 3; }",
    "C.b() * N.A",
  ),
  "a node copied with a change": `const base = node({ rate: 1, pubs: { a: f64 }, tick() {} }); export default node({ ...base, rate: 2 });`,
  "a let that never changes": rated("let rate = 4;", "rate"),
  "a change to another member": rated("const c = { rate: 4, count: 0 }; c.count++;", "c.rate"),
  "a change to a copy": rated(
    "const c = { rate: 4 }, R = [3]; const d = { ...c }; d.rate = 5; [...R].sort(); R.slice().reverse(); const e = R.map((x) => x); e.push(1);",
    "c.rate + R[0]",
  ),
  "a constant used as an index": rated("const N = 2, a = [1, 2, 3]; [a[0], a[N]] = [a[N], a[0]];", "N"),
  "state that starts from constants": `const START = { gain: 1 }, N = 3;
export default node({ params: { gain: param.f64(START.gain) }, pubs: { a: array(f32, N) }, init: () => ({ ...START, n: N }),
  tick({ state, log }) { state.gain++; state.n++; log.info(START, JSON.stringify(START)); console.log(START); } });`,
  "a changed argument that is a number": rated("const N = 3; function f(x: number) { x++; return x; } f(N);", "N"),
};

const CONFIG = "const c = { rate: 1 };";
const UNREADABLE: Record<string, string> = {
  "the environment": rated("", "Number(«process.env.RATE»)"),
  "a random number": rated("const r = «Math.random()»;", "r * 10"),
  "the time": rated("", "«Date.now()»"),
  "a file": rated('import { readFileSync } from "node:fs";', 'Number(«readFileSync("a", "utf8")»)'),
  "an await": rated("const r = «await Promise.resolve(1)»;", "r"),
  "a package's function": rated('import { half } from "typed";', "«half(4)»"),
  "a package's variable": rated('import { loose } from "typed";', "«loose»"),
  "an untyped package": rated('import untyped from "untyped";', "«untyped».rate"),
  "a declared global": rated("declare const RATE: number;", "«RATE»"),
  "one cause of many values": `const n = Number(«process.argv[2]»);\n${made("rate: n, pubs: { a: array(f32, n) }, params: { p: param.f64(n) }")}`,
  "a loop": rated("function f() { «for» (const x of [1]) return x; return 2; }", "f()"),
  "a reassigned let": rated("let r = 1; r = 2;", "«r»"),
  "a counter": rated("let n = 0; const next = () => «++n»;", "next()"),
  "a member": rated(`${CONFIG} c.rate = 2;`, "«c.rate»"),
  "a member, by a computed key": rated(`${CONFIG} for (const k of ["rate"] as const) c[k] = 2;`, "«c».rate"),
  "a member, by destructuring": rated(`${CONFIG} ({ a: c.rate } = { a: 2 });`, "«c.rate»"),
  "a member, by an alias": rated(`${CONFIG} const d = c; d.rate = 2;`, "«c.rate»"),
  "a member, by a later alias": rated(`${CONFIG} let d; d = c; d.rate = 2;`, "«c.rate»"),
  "a member, by a choice of aliases": rated(`${CONFIG} (process.env.A ? c : { rate: 0 }).rate = 2;`, "«c.rate»"),
  "a member, through a holder": rated(`${CONFIG} const h = { c }; h.c.rate = 2;`, "«c.rate»"),
  "a member, through a later holder": rated(
    `${CONFIG} const h = { d: { rate: 0 } }; h.d = c; h.d.rate = 2;`,
    "«c.rate»",
  ),
  "a member, through a list": rated(`${CONFIG} for (const each of [c]) each.rate = 2;`, "«c.rate»"),
  "a member, through a shallow copy": rated(
    "const c = { in: { rate: 1 } }; const d = { ...c }; d.in.rate = 2;",
    "«c.in.rate»",
  ),
  "a member, through a result": rated(`${CONFIG} const get = () => c; get().rate = 2;`, "«c.rate»"),
  "a member, by a function": rated(`${CONFIG} function tune(x: typeof c) { x.rate = 2; } tune(c);`, "«c.rate»"),
  "a member, by a method": rated(`${CONFIG} const t = { tune(x: typeof c) { x.rate = 2; } }; t.tune(c);`, "«c.rate»"),
  "a member, by a constructor": rated(
    `${CONFIG} class T { constructor(x: typeof c) { x.rate = 2; } } new T(c);`,
    "«c.rate»",
  ),
  "a member, by a callback": rated(`${CONFIG} [c].forEach((x) => { x.rate = 2; });`, "«c.rate»"),
  "a member, by find": rated(`${CONFIG} [c].find(() => true)!.rate = 2;`, "«c.rate»"),
  "a member, by Object.values": rated(`${CONFIG} for (const x of Object.values({ c })) x.rate = 2;`, "«c.rate»"),
  "a member, by this": rated("const c = { rate: 1, tune() { this.rate = 2; } }; c.tune();", "«c.rate»"),
  "a member, by a package": rated(`import { merge } from "typed"; ${CONFIG} merge(c, { rate: 2 });`, "«c».rate"),
  "a member, by Object.assign": rated(`${CONFIG} Object.assign(c, { rate: 2 });`, "«c.rate»"),
  "another module's member": rated('import { tuned } from "../lib/tuned.ts"; tuned.rate = 2;', "«tuned.rate»"),
  "a member, through a namespace": rated(
    'import * as all from "../lib/tuned.ts"; import { other } from "../lib/tuned.ts"; all.other.rate = 2;',
    "«other.rate»",
  ),
  "a list": rated("const l = [1]; l.push(2);", "«l».length"),
  "a list's length": rated("const l = [1, 2]; l.length = 1;", "«l».length"),
  "ports added in a loop": `const pubs: Record<string, typeof f32> = {}; for (const s of ["a"]) pubs[s] = f32;\n${made("«pubs»")}`,
  "a node changed afterwards": "const n = node({ rate: «1», tick() {} }); n.rate = 2; export default n;",
  "a choice of nodes": `export default «process.env.A» ? node({ tick() {} }) : node({ rate: 1, tick() {} });`,
};

const ticking = (members: string, body: string) =>
  `export default node({ ${members}, tick({ subs, pubs, params, state }) { ${body} } });`;

const WRONG: Record<string, [code: string, source: string]> = {
  "a misspelt option": ["type-error", made("«rat»: 5")],
  "a misspelt option in a spread": ["unknown-key", `const base = { «rat»: 5 };\n${made("...base")}`],
  "a misspelt section": [
    "type-error",
    "export default node({ «sub»: { a: f64 }, tick({ subs }) { subs.a.recv(); } });",
  ],
  "a section by another name": ["type-error", ticking("«inputs»: { a: f64 }", "subs.a.recv();")],
  "a misspelt hook": ["type-error", "export default node({ «tik»({ log }) { log.info(1); } });"],
  "a misspelt init": [
    "type-error",
    "export default node({ «inti»: () => ({ n: 0 }), tick({ state }) { state.n++; } });",
  ],
  "a misspelt import": [
    "type-error",
    `import { «CmdVell» } from "horus-ts/msgs";\n${ticking("pubs: { a: CmdVell }", "pubs.a.send({ linear: 0, angular: 0 });")}`,
  ],
  "a misspelt module": ["type-error", rated('import { HZ } from «"../lib/unit.ts"»;', "HZ")],
  "a misspelt module of types": [
    "type-error",
    `import { Pose } from «"./gone.ts"»;\n${ticking("subs: { a: Pose }", "subs.a.drain().map((each) => each.x + (subs.a.latest()?.y ?? 0));")}`,
  ],
  "a misspelt name": ["type-error", ticking("subs: { a: «LazerScan» }", "subs.a.latest()?.ranges.map((r) => r);")],
  "a misspelt field type": ["type-error", made('pubs: { a: message("A", { x: «f23» }) }')],
  "a misspelt member": ["type-error", rated(CONFIG, "c.«rat»")],
  "a misspelt kind of param": ["type-error", ticking("params: { a: param.«float»(1) }", "params.a * 2;")],
  "a misspelt option of a param": ["type-error", made("params: { a: param.f64(1, { «mx»: 2 }) }")],
  "a misspelt port": ["type-error", ticking("subs: { scan: f64 }", "subs.«scn».recv();")],
  "no tick": ["type-error", "export default node(«{ rate: 1 }»);"],
  "no tick, where types are not checked": ["missing-key", "// @ts-expect-error\nexport «default» node({ rate: 1 });"],
  "a field left out": ["type-error", ticking("pubs: { a: CmdVel }", "pubs.a.send(«{ linear: 0 }»);")],
  "a field too many": ["type-error", ticking("pubs: { a: CmdVel }", "pubs.a.send({ linear: 0, angular: 0, «z»: 0 });")],
  "a number for a bigint": ["type-error", ticking("pubs: { a: u64 }", "pubs.a.send(«1»);")],
  "a name not enumerated": ["type-error", ticking('pubs: { a: enumeration(["x"]) }', 'pubs.a.send(«"y"»);')],
  "sending on a subscription": ["type-error", ticking("subs: { a: f64 }", "subs.a.«send»(1);")],
  "a message that may not be there": ["type-error", ticking("subs: { a: CmdVel }", "«subs.a.latest()».linear;")],
  "setting a param": ["type-error", ticking("params: { a: param.f64(1) }", "params.«a» = 2;")],
  "state with no init": ["type-error", ticking("rate: 1", "«state».n++;")],
  "a bare default for a param": ["type-error", ticking("params: { «a»: 0.5 }", "params.a * 2;")],
  "a name for a type": ["type-error", ticking('subs: { «a»: "CmdVel" }', "subs.a.latest()?.linear;")],
  "a choice not offered": ["type-error", made('params: { a: param.choice(«"c"», { of: ["a"] }) }')],
  "a duration with no unit": ["type-error", made("«budget»: 5")],
  "waking on no subscription": ["type-error", made('pubs: { a: f64 }, «on»: "a"')],
  "an optional publisher": ["invalid-value", made("pubs: { a: «optional(f64)» }")],
  "a rate of zero": ["invalid-value", rated("", "«0»")],
  "a port both ways": ["invalid-value", made("subs: { a: f64 }, pubs: { «a»: f64 }")],
  "a port's name": ["invalid-value", made('pubs: { «"a b"»: f64 }')],
  "a param's name": ["invalid-value", made('params: { «"a b"»: param.f64(1) }')],
  "a port named __proto__": ["invalid-value", made("pubs: { «__proto__»: f64 }")],
  "a default out of range": ["param-range", made("params: { a: param.f64(«9», { max: 5 }) }")],
  "a fraction for an i32": ["param-type", made("params: { a: param.i32(«0.5») }")],
  "a range upside down": ["invalid-value", made("params: { a: param.f64(1, { min: «2», max: 0 }) }")],
  "an empty array": ["invalid-value", made("pubs: { a: «array(f32, 0)» }")],
  "a huge message": ["limit-exceeded", made("pubs: { a: «array(f64, 2 ** 40)» }")],
  "endless recursion": ["limit-exceeded", rated("const f = (): number => «f»();", "f()")],
  "a mistake in a hook, beside a port that is any": [
    "type-error",
    `const Port = f64 as ReturnType<typeof JSON.parse>;\n${ticking("subs: { a: Port }", "subs.«b».recv();")}`,
  ],
  "a missing brace": ["syntax", "export default node({ tick() { }«)»;"],
};

const TWO_MISTAKES = ticking(
  "subs: { «a»: 1 }, pubs: { b: f64 }",
  'const got = subs.a.recv(); got?.x; pubs.b.send(«"text"»);',
);

const cases = [
  ["two", TWO_MISTAKES] as const,
  ...Object.entries(READABLE),
  ...Object.entries(UNREADABLE),
  ...Object.entries(WRONG).map(([name, [, source]]) => [name, source] as const),
];
const fileOf = (name: string) => `src/case${cases.findIndex(([each]) => each === name)}.ts`;
const { dir } = sharedProject({
  ...LIBRARY,
  ...Object.fromEntries(cases.map(([name, source]) => [fileOf(name), IMPORTS + source])),
});
const files = new ProjectFiles(diskHost, dir);
let sources: Sources;

beforeAll(async () => {
  const entries = cases.map(([name]) => fileOf(name));
  sources = await readSources(files, entries, []);
});

function judge(name: string, source: string, codes: string[]) {
  const { findings, nodes } = sources.files.get(fileOf(name)) ?? expect.fail("the file was not read");
  const diagnostics = diagnosticsOf(files, [...findings, ...nodes.flatMap(([, node]) => node.findings)]);
  const shown = diagnostics.map((it) => it.message).join("\n");
  expect(marked(IMPORTS + unmarked(source), diagnostics).slice(IMPORTS.length), shown).toBe(source);
  expect(diagnostics.map((it) => it.code)).toEqual(codes);
  return new Map(nodes).get("default");
}

test.each(Object.entries(READABLE))("what is read is what a run gives: %s", async (name, source) => {
  const read = judge(name, source, []) ?? expect.fail("no node was read");
  const run: NodeDefinition = (await import(join(dir, fileOf(name)))).default;
  for (const side of ["subs", "pubs"] as const) {
    expect(read[side].map((port) => [port.name, sources.types[port.type ?? -1], port.optional])).toEqual(
      Object.entries(run[side] ?? {}).map(([port, type]) => [port, type.shape, "optional" in type]),
    );
  }
  expect(read.params.map((param) => [param.name, param.spec])).toEqual(
    Object.entries(run.params ?? {}).map(([param, { spec }]) => [param, toPlanned(spec)]),
  );
  expect(read.options).toEqual(Object.fromEntries(OPTION_NAMES.map((option) => [option, run[option]])));
});

test.each(Object.entries(UNREADABLE))("is not static: %s", (name, source) => {
  judge(name, source, ["not-static"]);
});

test("a mistake in a declaration hides no other in its hooks", () => {
  judge("two", TWO_MISTAKES, ["type-error", "type-error"]);
});

test.each(Object.entries(WRONG))("is one finding: %s", (name, [code, source]) => {
  judge(name, source, [code]);
});
