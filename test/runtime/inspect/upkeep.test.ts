import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { PACKAGE, Project } from "../../support/project.ts";

const FILES = {
  "horus.toml": PACKAGE,
  "src/idle.ts": `import { node, u8 } from "horus-ts";
    export default node({ pubs: { beat: u8 }, init: ({ log }) => log.info("up"), tick() {} });`,
};
const PRECIOUS = [
  ".horus/config/params.yaml",
  ".horus/deploy.yaml",
  ".horus/recordings/drive.mcap",
  ".horus/build/params.saved.yaml",
];

test("clean removes what was generated or abandoned, and spares what is precious or in use", async () => {
  const project = new Project(FILES);
  await project.ok("build");
  for (const file of PRECIOUS) project.write(file, "# kept\n");
  const job = project.node(".horus/build/run.mjs");
  await job.prints("up");
  const segments = project.segments();
  await project.ok("clean", "--all");
  project.env.HORUS_NAMESPACE = `${project.namespace}_elsewhere`;
  await project.ok("clean");
  project.env.HORUS_NAMESPACE = project.namespace;
  expect(project.segments()).toEqual(segments);
  expect([".horus/cache", ".horus/build/run.mjs"].map((path) => existsSync(project.path(path)))).toEqual([false, true]);

  job.child.kill("SIGKILL");
  await job.done;
  expect(await project.json("clean", "--all", "--dry-run")).toMatchObject({ dryRun: true, paths: [".horus/build"] });
  expect(project.segments()).toEqual(segments);
  expect(await project.json("clean", "--shm")).toEqual({ dryRun: false, paths: [], segments: segments.length });
  expect(project.segments()).toEqual([]);
  await project.ok("clean", "--all");
  expect(existsSync(project.path(".horus/build/run.mjs"))).toBe(false);
  expect(PRECIOUS.map((file) => project.read(file))).toEqual(PRECIOUS.map(() => "# kept\n"));
  expect((await project.ok("clean")).stdout).toBe("Nothing to clean.\n");
});

test("doctor's exit code is its worst finding, and it leaves nothing", async () => {
  const project = new Project();
  const job = await project.horus("doctor", "--rt", "--json");
  const results: { category: string; health: string }[] = JSON.parse(job.stdout);
  expect(results).toContainEqual(expect.objectContaining({ category: "Native core", health: "Ok" }));
  expect(results.map(({ category }) => category)).toContain("Priority");
  expect(job.code).toBe(results.some(({ health }) => health === "Warn") ? 1 : 0);
  expect(project.segments()).toEqual([]);
});

test("with nothing running, lists are empty and say how to start something", async () => {
  const project = new Project();
  for (const group of ["topic", "node"]) {
    expect(await project.json(group, "list")).toEqual([]);
    expect((await project.ok(group, "list")).stdout).toContain("horus run");
    expect((await project.horus(group, "info", "absent")).code).toBe(1);
  }
  expect(project.segments()).toEqual([]);
});
