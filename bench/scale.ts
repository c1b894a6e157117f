import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { artifact, figure, manifest, median, node, report, residentMb, start } from "./harness.ts";

const [PROCESSES, SECONDS] = [50, 10];
const [SOAK_MINUTES, SAMPLES_A_MINUTE] = [10, 12];

/** It falls silent a second before the end, so that all that it sent can be accounted for. */
const RELAY = `import { node, u32 } from "horus-ts";
export default node({
  subs: { input: u32 },
  pubs: { output: u32 },
  rate: 100,
  init: () => ({ sent: 0, received: 0, gaps: 0 }),
  tick({ subs, pubs, state, clock }) {
    for (const number of subs.input.drain()) if (number !== state.received++) state.gaps++;
    if (clock.elapsed() < ${SECONDS}) pubs.output.send(state.sent++);
  },
  shutdown: ({ state, log }) => log.info(JSON.stringify(state)),
});`;

const SOAK = `import { node } from "horus-ts";
import { CmdVel, LaserScan } from "horus-ts/msgs";
export const sensor = node({
  subs: { cmd: CmdVel },
  pubs: { scan: LaserScan },
  rate: 1000,
  init: () => LaserScan.create({ ranges: new Float32Array(360) }),
  tick({ subs, pubs, state, clock, log }) {
    state.ranges.fill(subs.cmd.latest()?.linear ?? 0);
    pubs.scan.send(state);
    if (clock.tick() % 1000 === 0) log.info("still running");
  },
});
export const control = node({
  subs: { scan: LaserScan },
  pubs: { cmd: CmdVel },
  on: "scan",
  tick({ subs, pubs }) {
    for (const scan of subs.scan.drain()) pubs.cmd.send({ linear: (scan.ranges[0] ?? 0) + 1, angular: 0 });
  },
});`;

export function scale(): void {
  const wiring = (n: number): string => `{ input = "t${n}", output = "t${(n + 1) % PROCESSES}" }`;
  const tables = Array.from(
    { length: PROCESSES },
    (_, n) => `[nodes.n${n}]\nsource = "relay.ts"\nprocess = "p${n}"\ntopics = ${wiring(n)}\n`,
  );
  const output = node(
    artifact("fleet", { "horus.toml": manifest(tables.join("")), "relay.ts": RELAY }),
    "--duration",
    String(SECONDS + 1),
  );
  const results = [...output.matchAll(/\{.*\}/g)].map(([json]) => JSON.parse(json) as Record<string, number>);
  const total = (key: string): number => results.reduce((sum, result) => sum + (result[key] ?? 0), 0);
  const lost = total("sent") - total("received");
  const measured = `**${lost} lost** of ${total("sent")} sent (${PROCESSES * SECONDS * 100} were due)`;
  report(
    `${PROCESSES} processes at 100 Hz`,
    measured,
    "none lost",
    results.length === PROCESSES && lost === 0 && total("gaps") === 0,
  );
}

export async function soak(): Promise<void> {
  const tables = ["sensor", "control"].map(
    (name) => `[nodes.${name}]\nsource = "nodes.ts#${name}"\nprocess = "${name}"\n`,
  );
  const robot = start(artifact("soak", { "horus.toml": manifest(tables.join("")), "nodes.ts": SOAK }));
  robot.stdout?.resume();
  const samples: number[] = [];
  while (samples.length < SOAK_MINUTES * SAMPLES_A_MINUTE) {
    await sleep(60_000 / SAMPLES_A_MINUTE);
    const children = readFileSync(`/proc/${robot.pid}/task/${robot.pid}/children`, "utf8").split(" ").filter(Boolean);
    samples.push([robot.pid, ...children].reduce<number>((sum, pid) => sum + residentMb(Number(pid)), 0));
  }
  robot.kill("SIGTERM");
  await once(robot, "exit");
  const minute = (index: number): number =>
    median(samples.slice(index * SAMPLES_A_MINUTE, (index + 1) * SAMPLES_A_MINUTE));
  const [early, late] = [minute(1), minute(SOAK_MINUTES - 1)];
  const measured = `**${figure(late / early)}×** (${figure(late)} MB in the last minute against ${figure(early)} MB in the second)`;
  report("Memory of a 1 kHz robot over ten minutes", measured, "flat, taken as 1.05×", late / early <= 1.05);
}
