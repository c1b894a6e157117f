// Gives each test file a namespace and a home of its own, so that no test can meet a real robot or a user's params.
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { removeSegments } from "./project.ts";

for (const name of Object.keys(process.env)) if (name.startsWith("HORUS_")) delete process.env[name];
const home = mkdtempSync(join(tmpdir(), "horus-home-"));
const namespace = `test${randomBytes(4).toString("hex")}`;
// npm needs the real one for its cache and its settings.
process.env.REAL_HOME ??= process.env.HOME;
Object.assign(process.env, { HOME: home, HORUS_NAMESPACE: namespace });

afterAll(() => {
  rmSync(home, { recursive: true, force: true });
  removeSegments(namespace);
});
