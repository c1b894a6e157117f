import { join } from "node:path";

/** `~/.horus`. */
export const horusHome = (): string =>
  join(process.env.HOME || process.getBuiltinModule("node:os").homedir(), ".horus");
