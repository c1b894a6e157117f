// Each folder of fixtures/ is a project, and its expected.txt is what a terminal shows. `vitest -u` rewrites those.
import * as fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compile, diagnosticsOf, hostTarget } from "../../compiler/commands.ts";
import { CATALOGUE } from "../../compiler/diagnostics/catalogue.ts";
import { render } from "../../compiler/diagnostics/render.ts";
import { diskHost, type Host } from "../../compiler/host.ts";
import { analyseLaunch } from "../../compiler/launch-file.ts";
import { ProjectFiles } from "../../compiler/read/files.ts";
import { CACHE_FOLDER } from "../../compiler/read/sources/index.ts";
import { CHECKOUT } from "../support/project.ts";

const FIXTURES = join(CHECKOUT, "fixtures");
const names = fs.readdirSync(FIXTURES);
const expectedOf = (name: string) => join(FIXTURES, name, "expected.txt");

const caches = new Map<string, Uint8Array>();

/** Writes nothing into the tree. Fixtures with the same sources share a cache in memory, which spares TypeScript. */
function hostFor(root: string): Host {
  const files = new ProjectFiles(diskHost, root);
  const sources = JSON.stringify(files.walk("src").map((file) => [file, files.read(file).text]));
  const cache = join(root, CACHE_FOLDER);
  return {
    ...diskHost,
    read: (path) => (path.startsWith(cache) && caches.get(sources)) || diskHost.read(path),
    write: (path, content) => void (path.startsWith(cache) && caches.set(sources, Buffer.from(content))),
    rename() {},
    remove() {},
  };
}

test.each(names)("%s", async (name) => {
  const files = new ProjectFiles(hostFor(join(FIXTURES, name)), join(FIXTURES, name));
  const { findings } = files.isFile("launch.yaml")
    ? analyseLaunch(files, "launch.yaml")
    : await compile({ files }, hostTarget());
  const style = { colour: false, textOf: (file: string) => files.read(file).text, pathOf: (file: string) => file };
  const shown = render(diagnosticsOf(files, findings), style);
  expect(shown === "").toBe(name.startsWith("valid-"));
  await expect(shown).toMatchFileSnapshot(expectedOf(name));
});

test.each(Object.keys(CATALOGUE))("a fixture named after %s draws it", (code) => {
  const texts = names.filter((name) => name.startsWith(code)).map((name) => fs.readFileSync(expectedOf(name), "utf8"));
  expect(texts.join("")).toContain(`[${code}]: `);
});
