// Installs and builds whatever a checkout lacks. It is plain JavaScript because it runs before anything is installed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function run(command, ...args) {
  const { status } = spawnSync(command, args, { stdio: "inherit", shell: process.platform === "win32" });
  if (status !== 0) process.exit(status ?? 1);
}

if (process.env.npm_lifecycle_event === "prepare") {
  // npm has just installed everything, unless this is a global install from git. That one builds on first use.
  if (!existsSync("node_modules/esbuild")) process.exit(0);
} else {
  const stamp = "node_modules/.horus-installed";
  const lock = createHash("sha256").update(readFileSync("package-lock.json")).digest("hex");
  if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== lock) {
    run("npm", "ci", "--ignore-scripts", "--include=dev");
    writeFileSync(stamp, lock);
  }
}
run("node", "scripts/run-ts.mjs", "scripts/build.ts", ...process.argv.slice(2));
