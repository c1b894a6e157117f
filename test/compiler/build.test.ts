import { hash } from "node:crypto";
import * as fs from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { CHECKOUT, PACKAGE, Project } from "../support/project.ts";

const HELLO = `import { node } from "horus-ts";
export default node({ tick({ log, stop }) { log.info("hello"); stop(); } });
`;
const hello = (more = {}) => new Project({ "horus.toml": PACKAGE, "src/hello.ts": HELLO, ...more });

function contentsOf(folder: string) {
  const files = fs.readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
  return new Map(
    files.flatMap((file) =>
      fs.statSync(join(folder, file)).isFile() ? [[file, fs.readFileSync(join(folder, file))]] : [],
    ),
  );
}

const digestsOf = (folder: string) =>
  Object.fromEntries([...contentsOf(folder)].map(([file, bytes]) => [file, hash("sha256", bytes)]));

/** A project with every kind of dependency. `linked` is where its linked package is kept. */
function withPackages(linked: string) {
  const project = new Project({
    "horus.toml": `${PACKAGE}[nodes.a]\nsource = "src/a.ts"\n[nodes.b]\nsource = "src/b.ts"\nprocess = "other"\n`,
    "params.yaml": "a:\n  gain: 2\n",
    "tsconfig.json": '{ "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] }, "resolveJsonModule": true } }',
    "lib/word.ts": 'export const word = "aliased";',
    "lib/data.json": '{ "word": "json" }',
    "src/b.ts": 'import { node } from "horus-ts";\nexport default node({ tick() {} });',
    "src/a.ts": `import { node, param } from "horus-ts";
import { CmdVel } from "horus-ts/msgs";
import { word } from "@lib/word";
import data from "@lib/data.json";
import old from "old";
import { modern } from "modern";
import { linked } from "linked";
export default node({
  pubs: { cmd: CmdVel },
  params: { gain: param.f64(1) },
  async init() { return (await import("./lazy.ts")).lazy; },
  tick({ log, stop, params, state }) {
    log.info("SAW", JSON.stringify([word, data.word, old.base, old.folder, old.optional, modern, linked, state, params.gain]));
    stop();
  },
});`,
    "src/lazy.ts": 'export const lazy = "lazy";',
    "node_modules/old/package.json": '{ "name": "old" }',
    "node_modules/old/index.d.ts": "declare const old: Record<string, string>; export = old;",
    "node_modules/old/index.js": `const path = require("path");
let optional; try { require("absent"); } catch { optional = "caught"; }
module.exports = { base: path.basename("/x/commonjs"), folder: typeof __dirname + typeof __filename, optional };`,
    "node_modules/modern/package.json": '{ "name": "modern", "type": "module", "exports": "./index.js" }',
    "node_modules/modern/index.d.ts": "export declare const modern: string;",
    "node_modules/modern/index.js": `import { createRequire } from "node:module";
const require = createRequire(import.meta.url);
const __dirname = "esm";
export const modern = require("node:path").basename(__dirname);`,
    [`${linked}/package.json`]: '{ "name": "linked" }',
    [`${linked}/index.d.ts`]: "export declare const linked: string;",
    [`${linked}/index.js`]: 'exports.linked = require("./inner.js");',
    [`${linked}/inner.js`]: 'module.exports = "linked";',
  });
  fs.symlinkSync(project.path(linked), project.path("node_modules/linked"));
  return project;
}

test("an artifact is the same from any folder, names none, vouches for its files and runs alone", async () => {
  const [first, second] = [withPackages("../checkout-one"), withPackages("../far/away/checkout-two")];
  const out = join(second.root, "shipped");
  await Promise.all([first.ok("build"), second.ok("build", "--out", out)]);
  const { "launch.json": plan, ...digests } = digestsOf(out);
  for (const [file, bytes] of contentsOf(out)) {
    for (const name of [CHECKOUT, basename(second.root), "checkout-two"])
      expect(bytes.includes(name), `${name} in ${file}`).toBe(false);
  }
  expect(digestsOf(first.path(".horus/build"))).toEqual({ "launch.json": plan, ...digests });
  expect(JSON.parse(fs.readFileSync(join(out, "launch.json"), "utf8")).files).toEqual(digests);

  fs.rmSync(second.dir, { recursive: true });
  const job = await second.spawn(
    process.execPath,
    [join(out, "run.mjs"), "--deterministic", "--duration", "1"],
    second.home,
  ).done;
  expect(job.tagged("SAW"), job.output).toEqual([
    ["aliased", "json", "commonjs", "stringstring", "caught", "esm", "linked", "lazy", 2],
  ]);
});

test("--out leaves alone whatever is not an artifact", async () => {
  const project = hello({
    "notes/keep.txt": "mine",
    "other/launch.json": '{ "files": { "keep.txt": "" } }',
    "other/keep.txt": "mine",
  });
  const before = digestsOf(project.dir);
  for (const out of ["notes", "notes/keep.txt", "other", ".", "src"]) {
    const job = await project.horus("build", "--out", out);
    expect([job.code, job.stderr], out).toEqual([1, expect.stringContaining("is not an artifact")]);
  }
  expect(digestsOf(project.dir)).toEqual(before);
});

test("a rebuild drops its own stale files and keeps the user's; an error changes nothing", async () => {
  const manifest = (process: string) => `${PACKAGE}[nodes.hello]\nsource = "src/hello.ts"\nprocess = "${process}"\n`;
  const project = hello({ "horus.toml": manifest("old") });
  await project.ok("build", "--out", "out");
  project.write("out/processes/notes.txt", "mine");
  project.write("horus.toml", manifest("new"));
  await project.ok("build", "--out", "out");
  expect(fs.readdirSync(project.path("out/processes"))).toEqual(["new.mjs", "new.mjs.map", "notes.txt"]);

  const good = digestsOf(project.path("out"));
  project.write("horus.toml", `${manifest("newer")}rat = 1\n`);
  const [again, fresh] = await Promise.all([
    project.horus("build", "--out", "out"),
    project.json("build", "--out", "fresh"),
  ]);
  expect([again.code, again.stderr]).toEqual([1, expect.stringContaining("horus.toml:7:1")]);
  expect(fresh).toMatchObject({ success: false, command: "build", errors: [{ code: "unknown-key" }] });
  expect(digestsOf(project.path("out"))).toEqual(good);
  expect(fs.existsSync(project.path("fresh"))).toBe(false);
});

test("an artifact under src/ is not taken for sources", async () => {
  const project = hello();
  await project.ok("build", "--out", "src/out");
  const first = digestsOf(project.path("src/out"));
  await project.ok("build", "--out", "src/out");
  expect(digestsOf(project.path("src/out"))).toEqual(first);
});

test("building runs none of the project's code, and a stack trace names its line", async () => {
  const project = hello({
    "src/hello.ts": Buffer.from(
      `\ufeffimport { writeFileSync } from "node:fs";
import { node } from "horus-ts";
interface Erased { text: "héllo" }
writeFileSync("ran", "");
export default node({
  failurePolicy: "fatal",
  tick() {
    throw new Error("boom");
  },
});`.replaceAll("\n", "\r\n"),
      "utf16le",
    ),
  });
  await project.ok("build");
  expect(fs.existsSync(project.path("ran"))).toBe(false);
  const job = await project.node(".horus/build/run.mjs", "--duration", "5").done;
  expect([job.code, job.output]).toEqual([1, expect.stringContaining("src/hello.ts:8")]);
  expect(fs.existsSync(project.path("ran"))).toBe(true);
});

test("a file may have any name", async () => {
  const project = new Project({
    "horus.toml": PACKAGE,
    'src/wé #1 "x"/[a]?.ts': HELLO,
    "src/common.mts": HELLO,
    "src/plain.js": HELLO,
  });
  const job = await project.ok("run", "--deterministic", "--duration", "1");
  expect(job.output).toContain("[_a__] hello");
});

test("a project with no nodes checks, and does not build", async () => {
  const project = new Project({ "horus.toml": PACKAGE });
  await project.ok("check");
  const job = await project.horus("build");
  expect([job.code, job.stderr]).toEqual([1, expect.stringContaining("has no nodes")]);
});

test("horus-ts/compiler checks buffers and builds", async () => {
  const project = hello({
    "tool.mjs": `import { build, check } from "horus-ts/compiler";
const show = (value) => console.log("GOT", JSON.stringify(value));
show(await check(".", { buffers: { "params.yaml": "hello:\\n  gain: 1\\n" } }));
show(await check());
for (const result of await Promise.all([build(".", { out: "one" }), build(".", { out: "two" })])) show(result);
for (const call of [() => check("nowhere"), () => build(".", { target: "dos" })]) await call().catch((error) => show(error.message));`,
  }).link();
  const job = await project.node("tool.mjs").done;
  expect(job.tagged("GOT"), job.output).toMatchObject([
    { valid: false, diagnostics: [{ code: "unknown-param", file: "params.yaml", line: 1 }] },
    { valid: true, diagnostics: [], notes: [] },
    { valid: true, out: project.path("one") },
    { valid: true, out: project.path("two") },
    "nowhere does not exist",
    expect.stringContaining("`linux-x64`"),
  ]);
  expect(digestsOf(project.path("one"))).toEqual(digestsOf(project.path("two")));
});
