/** The entry of `inspect.mjs`: the live commands on a robot that has only the artifact. */
import { join } from "node:path";
import { dispatch, printError } from "../core/command.ts";
import { exitCodeOf, explain } from "../core/errors.ts";
import { Artifact } from "../core/launch/artifact.ts";
import { Declarations } from "../core/params/declarations.ts";
import { loadFile, SAVED_PARAMS_FILE } from "../core/params/sources.ts";
import { ParamStore } from "../core/params/store.ts";
import { LIVE_ALIASES, liveCommands } from "./commands.ts";
import type { Workplace } from "./workplace.ts";

const workplaceOf = (folder: string): Workplace => ({
  async params() {
    const { nodes, params } = new Artifact(folder).plan;
    const [store, file] = [new ParamStore(new Declarations(nodes)), join(folder, SAVED_PARAMS_FILE)];
    store.replace("manifest", new Map(Object.entries(params.manifest)));
    store.replace("project", new Map(Object.entries(params.project)));
    // A saved value that is refused must not keep `param set` or `param delete` from mending it.
    await loadFile(store, "saved", file, () => {}).catch((error) => printError(`warning: ${explain(error)}\n`));
    return { store, file };
  },
  types: async () => new Artifact(folder).plan.types,
  generated: () => ({ cache: [] }),
});

/** Resolves to the exit code. */
export async function inspect(words: string[], folder: string): Promise<number> {
  const commands = liveCommands("run.mjs", async () => workplaceOf(folder));
  try {
    return await dispatch(
      "run.mjs",
      { summary: "Looks at this robot.", commands, aliases: LIVE_ALIASES },
      words,
      undefined,
    );
  } catch (error) {
    printError(`error: ${explain(error)}\n`);
    return exitCodeOf(error);
  }
}
