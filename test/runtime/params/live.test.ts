import * as fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { HORUS, type Job, PACKAGE, Project, until } from "../../support/project.ts";
import { expectNothingLeft, printed, Robot } from "../launch/robot.ts";

const LAYERS = ["default", "home", "manifest", "project", "saved", "env", "--params", "--param"];

test("each layer wins over those before it, and `list` names it", async () => {
  // Each layer sets its own param and those of the layers after it.
  const from = (layer: number) => LAYERS.map((_, index) => `p${index}`).slice(layer);
  const yaml = (layer: number) =>
    `probe:\n${from(layer)
      .map((name) => `  ${name}: ${layer}\n`)
      .join("")}`;
  const robot = await Robot.built({
    "src/probe.ts": `import { node, param } from "horus-ts";
      export default node({
        params: { ${from(0).map((name) => `${name}: param.i32(0)`)} },
        init: ({ params, log }) => log.info("SAW", JSON.stringify(Object.values(params))),
        tick() {},
      });`,
    "horus.toml": `${PACKAGE}[nodes.probe]\nsource = "src/probe.ts"\nparams = { ${from(2).map((name) => `${name} = 2`)} }\n`,
    "config/params.yaml": yaml(3),
    "tuning.yaml": yaml(6),
  });
  robot.write(join(robot.home, ".horus/config/params.yaml"), `${yaml(1)}another_robot: { gain: 3 }\n`);
  robot.write("out/params.saved.yaml", yaml(4));
  Object.assign(robot.env, { HORUS_PARAM_PROBE__P5: "5", horus_param_p6: "5", "HORUS_PARAM_probe.p7": "5" });
  const flags = ["--params", "tuning.yaml", "--param", "probe.p7=7"];
  const job = robot.run(...flags);
  expect(await printed(job, "SAW")).toEqual([[0, 1, 2, 3, 4, 5, 6, 7]]);
  const rows: { key: string; layer: string }[] = JSON.parse(await robot.ask("param", "list", "--json"));
  expect(rows.filter(({ key }) => key.startsWith("probe")).map(({ layer }) => layer)).toEqual(LAYERS);

  await robot.ask("param", "set", "probe.p7", "8");
  expect(await robot.ask("param", "get", "probe.p7")).toBe("8\n");
  expect(await robot.ask("param", "delete", "probe.p7")).toContain("is now 7, from --param");
  await job.interrupt();
  expect(job.stderr).toBe("");
  const simulated = await robot.run(...flags, "--deterministic", "--duration", "0.1").done;
  expect(simulated.tagged("SAW")).toEqual(job.tagged("SAW"));
});

const TUNED = {
  "src/nodes.ts": `import { node, param } from "horus-ts";
    const tuned = (execution: "realtime" | "compute") => node({
      params: {
        gain: param.f64(1, { min: 0, max: 10, doc: "How hard it steers" }),
        limit: param.f64(5, { key: "limits.speed" }),
        label: param.string("none"),
        armed: param.bool(false),
        mode: param.choice("slow", { of: ["slow", "fast"] }),
        weights: param.list([1, 2]),
      },
      execution,
      init: () => ({ shown: "" }),
      tick({ name, params, state, log }) {
        if (JSON.stringify(params) === state.shown) return;
        state.shown = JSON.stringify(params);
        log.info(name.toUpperCase(), state.shown);
      },
    });
    export const left = tuned("realtime");
    export const right = tuned("compute");`,
  "horus.toml": `${PACKAGE}[nodes.left]\nsource = "src/nodes.ts#left"\n[nodes.right]\nsource = "src/nodes.ts#right"\nprocess = "other"\n`,
  "params.yaml": "# Tuned on carpet\r\nleft:\r\n  gain: 2.0   # not above 3\r\n",
};

const sees = (job: Job, tag: string, values: object) =>
  expect.poll(() => job.tagged(tag).at(-1), { timeout: 30_000 }).toMatchObject(values);

test("the declared type reads a value alike by every route, and a bad one stops the start", async () => {
  const robot = await Robot.built(TUNED);
  const given = { gain: "1e-3", label: "3.10", armed: "yes", weights: "[3, 4.5]" };
  const pairs = Object.entries(given);
  robot.write("all.yaml", `/**:\n  ros__parameters:\n${pairs.map(([key, text]) => `    ${key}: ${text}\n`).join("")}`);
  const once = (...args: string[]) => robot.run("--deterministic", "--duration", "0.01", ...args).done;
  const jobs = [
    await once("--params", "all.yaml"),
    await once(...pairs.map(([key, text]) => `--param=left.${key}=${text}`)),
  ];
  for (const [args, said] of [
    [["--param", "left.gain=11"], "must be from 0 to 10"],
    [["--param", "left.gain=0,5"], "write 0.5"],
    [["--param", "left.gian=1"], "did you mean `gain`"],
    [["--params", "absent.yaml"], "absent.yaml"],
    [["--params", "src"], "cannot read"],
  ] as const) {
    const job = await once(...args);
    expect([job.code, job.stdout, job.stderr]).toEqual([1, "", expect.stringContaining(said)]);
  }
  for (const [key, text] of pairs) robot.env[`HORUS_PARAM_${key.toUpperCase()}`] = text;
  jobs.push(await once());
  for (const job of jobs)
    expect(job.tagged("LEFT")).toMatchObject([{ gain: 0.001, label: "3.10", armed: true, weights: [3, 4.5] }]);
  robot.env.HORUS_PARAM_MODE = "fats";
  expect((await once()).stderr).toMatch(/HORUS_PARAM_MODE.*did you mean `fast`/);
});

test("a running robot is tuned from any folder, and its file keeps every other byte", async () => {
  const project = new Project(TUNED);
  const job = project.start("run");
  const param = (...args: string[]) => project.spawn(process.execPath, [HORUS, "param", ...args], project.home).done;
  await sees(job, "LEFT", { gain: 2 });

  expect((await param("set", "left.gain", "2.50")).code).toBe(0);
  expect(project.read("params.yaml")).toBe(TUNED["params.yaml"].replace("2.0", "2.50"));
  expect(JSON.parse((await param("get", "left.gain", "--json")).stdout)).toMatchObject({
    value: 2.5,
    layer: "project",
  });
  await param("set", "limits.speed", "-0.5");
  await sees(job, "LEFT", { gain: 2.5, limit: -0.5 });
  await sees(job, "RIGHT", { gain: 1, limit: -0.5 });

  const saved = project.read("params.yaml");
  project.write("half-bad.yaml", "left:\n  gain: 4\n  mode: warp\n");
  for (const [args, said] of [
    [["set", "left.gain", "99"], "from 0 to 10"],
    [["set", "left.gain", "NaN"], "must be a number"],
    [["set", "left.gian", "1"], "did you mean `gain`"],
    [["set", "left", "1"], "is not a param"],
    [["set", "a b", "1"], "no param"],
    [["get", "nothing"], "no param"],
    [["load", project.path("half-bad.yaml")], "half-bad.yaml:3:9"],
    [["reset"], "--force"],
  ] as const) {
    const refused = await param(...args);
    expect([refused.code, refused.stderr]).toEqual([1, expect.stringContaining(said)]);
  }
  expect(project.read("params.yaml")).toBe(saved);

  project.write("race.yaml", "right: { gain: 9, mode: fast, label: off }\n");
  await param("load", project.path("race.yaml"));
  await sees(job, "RIGHT", { gain: 9, mode: "fast", label: "off" });
  expect(job.tagged("RIGHT").filter(({ gain, mode }) => (gain === 9) !== (mode === "fast"))).toEqual([]);

  await param("save", project.path("snapshot.yaml"));
  expect(project.read("snapshot.yaml")).toBe((await param("dump")).stdout);
  await param("delete", "left.gain");
  await sees(job, "LEFT", { gain: 1 });
  await param("reset", "--force");
  await sees(job, "RIGHT", { gain: 1, limit: 5 });
  expect(project.read("params.yaml")).toMatch(/^# Tuned on carpet\r\n[^:]*$/);
  expect(project.read("params.yaml.bak")).toContain("fast");
  await param("load", project.path("snapshot.yaml"));
  await sees(job, "LEFT", { gain: 2.5, limit: -0.5 });
  expect([(await job.interrupt()).code, job.stderr]).toEqual([0, ""]);
  await expectNothingLeft(project);
});

test("an edit of the file is reloaded, and a bad one keeps the old values", async () => {
  const project = new Project(TUNED);
  const job = project.start("run");
  await sees(job, "LEFT", { gain: 2 });
  project.write("params.yaml", "left:\n\tgain: 3\n");
  await job.prints(/params.yaml:2:1: .*tab.*\n.*keep their old values/);
  expect((await project.horus("param", "set", "left.gain", "4")).stderr).toContain("mend that first");
  project.write("params.yaml", "left:\n  label: new\n  gain: 30\n");
  await job.prints(/params.yaml:3:9: .*from 0 to 10/);
  expect(job.tagged("LEFT")).toHaveLength(1);

  expect((await project.ok("param", "set", "right.gain", "4")).stderr).toContain("refuses the rest of the file");
  await sees(job, "RIGHT", { gain: 4 });
  await project.ok("param", "set", "left.gain", "3");
  await sees(job, "LEFT", { gain: 3, label: "new" });

  // As an editor saves.
  project.write("params.yaml.swp", "right:\n  gain: 6\n");
  fs.renameSync(project.path("params.yaml.swp"), project.path("params.yaml"));
  await sees(job, "LEFT", { gain: 1, label: "none" });
  await sees(job, "RIGHT", { gain: 6 });
});

test("sets at the same time lose nothing, and an artifact keeps them for its next run", async () => {
  const robot = await Robot.built(TUNED);
  const job = robot.run();
  await sees(job, "RIGHT", { gain: 1 });
  const sets = [
    "left.gain 7",
    "left.mode fast",
    "left.weights 5,6",
    "right.armed on",
    "right.gain 2",
    "right.gain 3",
    "right.gain 4",
  ];
  await Promise.all(sets.map((words) => robot.ask("param", "set", ...words.split(" "))));
  const live = await robot.ask("param", "dump", "--json");
  await job.interrupt();
  expect(await robot.ask("param", "dump", "--json")).toBe(live);
  expect(robot.read("params.yaml")).toBe(TUNED["params.yaml"]);
  const again = robot.run();
  await sees(again, "LEFT", { gain: 7, mode: "fast", weights: [5, 6] });
  await sees(again, "RIGHT", { armed: true, gain: JSON.parse(live)["right.gain"] });
});

test("with no robot, the project's file is changed in its own encoding, through a link, with its mode", async () => {
  const project = new Project(TUNED);
  const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, "utf16le");
  project.write("shared/params.yaml", utf16("# größer\nleft:\n  gain: 99\n"), 0o640);
  fs.rmSync(project.path("params.yaml"));
  fs.symlinkSync("shared/params.yaml", project.path("params.yaml"));
  const set = await project.spawn(process.execPath, [HORUS, "param", "set", "left.gain", "3"], project.path("src"))
    .done;
  expect(set.code, set.output).toBe(0);
  expect(fs.readFileSync(project.path("shared/params.yaml"))).toEqual(utf16("# größer\nleft:\n  gain: 3\n"));
  expect(fs.statSync(project.path("params.yaml")).mode & 0o777).toBe(0o640);
  expect(fs.readdirSync(project.path("shared"))).toEqual(["params.yaml"]);
  expect((await project.ok("param", "list")).stdout).toMatch(/left.gain +3 +f64 +project +How hard it steers/);
  const nowhere = await project.spawn(process.execPath, [HORUS, "param", "list"], project.home).done;
  expect([nowhere.code, nowhere.stderr]).toEqual([1, expect.stringContaining("there is no project here")]);
});

test("what a node sets with Params reaches every process, however much it is", async () => {
  const robot = await Robot.built({
    "src/nodes.ts": `import { node, param, Params } from "horus-ts";
      export const writer = node({
        init({ log }) {
          const all = new Params();
          for (let cell = 0; cell < 400; cell++) all.set(\`map.cell\${cell}\`, cell);
          all.set("reader.gain", 4);
          all.set("site", "shed");
          all.remove("site");
          log.info("SITE", JSON.stringify(all.get("site")));
          try {
            all.set("reader.gain", 11);
          } catch (error) {
            log.info(String(error));
          }
        },
        tick() {},
      });
      export const reader = node({
        params: { gain: param.f64(1, { max: 10 }) },
        tick({ params, clock, log }) {
          const all = new Params();
          if (clock.tick() === 0) log.info("FIRST", JSON.stringify([params.gain, all.listKeys().length]));
          if (all.getOr("note", "") !== "") log.info("NOTE", JSON.stringify(all.get("note")));
        },
      });`,
    "horus.toml": `${PACKAGE}[nodes.writer]\nsource = "src/nodes.ts#writer"\n[nodes.reader]\nsource = "src/nodes.ts#reader"\nprocess = "other"\n`,
    "params.yaml": "site: lab\n",
  });
  const job = robot.run();
  expect(await printed(job, "FIRST")).toEqual([[4, 402]]);
  expect(await printed(job, "SITE")).toEqual(["lab"]);
  expect(job.stdout).toContain("must be at most 10");
  await robot.ask("param", "set", "note", '[1, "two"]');
  expect((await printed(job, "NOTE"))[0]).toEqual([1, "two"]);
  await robot.ask("param", "set", "dock", '{"x": 1, "pose": {"yaw": 2}}');
  expect(await robot.ask("param", "get", "dock.pose.yaw")).toBe("2\n");
  await robot.ask("param", "delete", "dock");
  expect(await robot.ask("param", "dump")).not.toContain("dock");
  expect(robot.read("out/params.saved.yaml")).not.toContain("cell");
  await robot.ask("param", "save");
  await until("the saved values", () => robot.read("out/params.saved.yaml").includes("cell399: 399"));
});
