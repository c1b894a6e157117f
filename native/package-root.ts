import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** The folder of the running file: a source, a bundle under `dist/`, or a bundle in an artifact. */
export const moduleFolder = (): string => dirname(fileURLToPath(import.meta.url));

/** Where this package is installed. */
export function packageRoot(): string {
  for (let folder = moduleFolder(); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, "native/core/horus.h"))) return folder;
  }
  throw new Error(`horus.node is missing from ${moduleFolder()}; build the artifact again`);
}
