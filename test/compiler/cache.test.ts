import * as fs from "node:fs";
import { expect, test, vi } from "vitest";
import { check } from "../../compiler/index.ts";
import { analyse } from "../../compiler/read/sources/analyse.ts";
import { PACKAGE, Project } from "../support/project.ts";

vi.mock("../../compiler/read/sources/analyse.ts", { spy: true });

const CACHE = ".horus/cache/sources.json";
const NODE = `import { node } from "horus-ts";
import { RATE } from "../lib/rate";
import { TOP } from "limits";
export default node({ rate: RATE * TOP, tick(context) {} });
`;

function cached() {
  const project = new Project({
    "horus.toml": PACKAGE,
    "src/a.ts": NODE,
    "lib/rate/index.ts": "export const RATE = 1;",
    "node_modules/limits/package.json": '{ "name": "limits", "types": "one.d.ts" }',
    "node_modules/limits/one.d.ts": "export declare const TOP = 1;",
    "node_modules/limits/zero.d.ts": "export declare const TOP = 0;",
  });
  const codes = async () => (await check(project.dir)).diagnostics.map((it) => it.code).join(" ");
  return { project, codes };
}

test("every change to what was read is noticed", async () => {
  const { project, codes } = cached();
  const changes: [file: string, text: string | undefined, codes: string][] = [
    ["lib/rate/index.ts", "export const RATE = 0;", "invalid-value"],
    ["lib/rate/index.ts", undefined, "type-error"],
    ["lib/rate.ts", "export const RATE = 0;", "invalid-value"],
    ["src/b.ts", "export const b: string = 1;", "type-error"],
    ["src/globals.d.ts", "declare const x: Missing; }", "syntax"],
    ["tsconfig.json", '{ "compilerOptions": { "noUnusedParameters": true } }', "type-error"],
    ["node_modules/limits/one.d.ts", "export declare const TOP = 0;", "invalid-value"],
    ["node_modules/limits/package.json", '{ "name": "limits", "types": "zero.d.ts" }', "invalid-value"],
  ];
  expect(await codes()).toBe("");
  const good = project.read(CACHE);
  for (const [file, text, expected] of changes) {
    const path = project.path(file);
    const before = fs.existsSync(path) ? project.read(file) : undefined;
    const put = (content: string | undefined) =>
      content === undefined ? fs.rmSync(path) : project.write(file, content);
    put(text);
    expect(await codes(), file).toBe(expected);
    put(before);
    project.write(CACHE, good);
  }
  vi.mocked(analyse).mockClear();
  expect(await codes()).toBe("");
  expect(analyse).not.toHaveBeenCalled();
});

test("a file that has left the project no longer counts", async () => {
  const { project, codes } = cached();
  const listed = (...names: string[]) =>
    PACKAGE + names.map((it) => `[nodes.${it}]\nsource = "src/${it}.ts"\n`).join("");
  project.write("lib/rate/index.ts", "export const tuning = { RATE: 1 }; export const { RATE } = tuning;");
  project.write(
    "src/b.ts",
    'import { tuning } from "../lib/rate";\ntuning.RATE = 2;\nexport { default } from "./a.ts";',
  );
  project.write("horus.toml", listed("a", "b"));
  expect(await codes()).toBe("not-static");
  project.write("horus.toml", listed("a"));
  expect(await codes()).toBe("");
});

test("a damaged cache is rebuilt in silence", async () => {
  const { project, codes } = cached();
  await codes();
  const good = project.read(CACHE);
  const damages = [
    () => project.write(CACHE, good.slice(0, -20)),
    () => project.write(CACHE, good.replace('"rate":1', '"rate":0')),
    () => project.write(`${CACHE}/file`, ""),
    () => {
      fs.rmSync(project.path(".horus/cache"), { recursive: true });
      project.write(".horus/cache", "");
    },
  ];
  for (const damage of damages) {
    fs.rmSync(project.path(CACHE));
    damage();
    expect(await codes()).toBe("");
    vi.mocked(analyse).mockClear();
    expect(await codes()).toBe("");
    expect(analyse).not.toHaveBeenCalled();
  }
});

test("a project with nowhere to keep a cache is still checked", async () => {
  const { project, codes } = cached();
  project.write(".horus", "mine");
  expect(await codes()).toBe("");
  expect(project.read(".horus")).toBe("mine");
});
