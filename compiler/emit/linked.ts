/**
 * A linked package is in a folder that only the builder has, and esbuild names a module's variables after its folder.
 * So such files are bundled under their package's name instead.
 */
import { dirname, join, relative, sep } from "node:path";
import type { Plugin } from "esbuild";
import { decodeText } from "../../schema/encoding.ts";
import { type ProjectFiles, withSlashes } from "../read/files.ts";

const LINKED = "linked";
const ASKING = { asking: true };

function packageName(files: ProjectFiles, folder: string): string | undefined {
  try {
    const { name } = JSON.parse(decodeText(files.host.read(join(folder, "package.json"))).text) as { name?: unknown };
    return typeof name === "string" ? name : undefined;
  } catch {
    return undefined;
  }
}

/** From each input that is in a linked package, by its absolute path, to its name. */
export function linkedInputs(files: ProjectFiles, inputs: readonly string[]): Map<string, string> {
  const names = new Map<string, string>();
  const isBesideProject = (folder: string): boolean => !join(files.root, sep).startsWith(join(folder, sep));
  for (const input of inputs.filter((each) => each.startsWith("../") && !each.includes("/node_modules/"))) {
    const path = files.absolute(input);
    for (let folder = dirname(path); isBesideProject(folder); folder = dirname(folder)) {
      const name = packageName(files, folder);
      if (name === undefined) continue;
      const label = `${name}/${withSlashes(relative(folder, path))}`;
      // Two copies of a package must stay two.
      if (![...names.values()].includes(label)) names.set(path, label);
      break;
    }
  }
  return names;
}

export function linkedPlugin(files: ProjectFiles, names: ReadonlyMap<string, string>): Plugin {
  return {
    name: LINKED,
    setup({ onResolve, onLoad, resolve }) {
      if (names.size === 0) return;
      onResolve({ filter: /./ }, async ({ path, kind, resolveDir, pluginData }) => {
        if (pluginData === ASKING) return undefined;
        const found = await resolve(path, { kind, resolveDir, pluginData: ASKING });
        const name = names.get(found.path);
        return name
          ? { namespace: LINKED, path: name, sideEffects: found.sideEffects, pluginData: found.path }
          : undefined;
      });
      onLoad({ filter: /./, namespace: LINKED }, ({ pluginData }) => ({
        contents: decodeText(files.host.read(pluginData)).text,
        loader: "default",
        resolveDir: dirname(pluginData),
      }));
    },
  };
}
