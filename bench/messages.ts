import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { ENV, figure, interleave, node, program, report, reportRatio, run, scratch } from "./harness.ts";

/** Short bursts in turn, because a virtual machine's cores move, and the distance between them decides the figure. */
const [WARM_UP_BURSTS, BURSTS, TRIPS] = [30, 1001, "5000"];

const CORE_SOURCES = ["abi", "segment", "topic"].map((name) => `native/core/${name}.cpp`);

/** A pair of processes on CPUs 0 and 1, asleep until asked for a burst. */
function pair(name: string, ...command: string[]): { burst(): Promise<number>; close(): void } {
  const env = { ...ENV, HORUS_NAMESPACE: ENV.HORUS_NAMESPACE + name };
  const child = spawn("taskset", ["-c", "0", ...command], { env, stdio: ["pipe", "pipe", "inherit"] });
  return {
    async burst() {
      child.stdin.write("x");
      return Number(await once(child.stdout, "data"));
    },
    close: () => child.stdin.end(),
  };
}

function inC(name: string, ...flags: string[]): ReturnType<typeof pair> {
  run("cc", "-O2", "-Wall", "-Wextra", "-Werror", "bench/programs/floor.c", ...flags, "-o", join(scratch, name));
  return pair(name, join(scratch, name), TRIPS);
}

export async function messages(): Promise<void> {
  const [floor, core] = [inC("floor"), inC("core", "-DTHROUGH_CORE", ...CORE_SOURCES, "-lstdc++")];
  const pingPong = program("ping-pong");
  const small = pair("small", process.execPath, pingPong, "small", TRIPS);
  const loaned = pair("loaned", process.execPath, pingPong, "loaned", TRIPS);
  await interleave(WARM_UP_BURSTS, small.burst, loaned.burst);
  const work = "16 bytes between Node processes, one way, polling";
  reportRatio(
    work,
    await interleave(BURSTS, small.burst, floor.burst),
    "ns",
    "two C processes bouncing a cache line",
    1.5,
  );
  reportRatio(
    "The same from C, through the core alone",
    await interleave(BURSTS, core.burst, floor.burst),
    "ns",
    "the same",
    1.5,
  );
  reportRatio(
    "4 MB on loan, between Node processes",
    await interleave(BURSTS, loaned.burst, small.burst),
    "ns",
    "16 bytes",
    2,
  );
  for (const each of [floor, core, small, loaned]) each.close();

  const bytes = Math.max(...(JSON.parse(node("--expose-gc", program("allocation"))) as number[]));
  // The smallest object that V8 can allocate is 16 bytes.
  report(
    "Heap allocated by `send` and `recvInto`",
    `**${figure(Math.round(bytes))} bytes** a message`,
    "none",
    bytes < 1,
  );
}
