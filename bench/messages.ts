import { join } from "node:path";
import { figure, interleave, node, program, report, reportRatio, run, scratch } from "./harness.ts";

const [ROUNDS, TRIPS] = [21, "300000"];

export async function messages(): Promise<void> {
  const floor = join(scratch, "floor");
  run("cc", "-O2", "-Wall", "-Wextra", "-Werror", "bench/programs/floor.c", "-o", floor);
  const pingPong = program("ping-pong");
  const oneWay = (kind: string) => (): number => Number(node(pingPong, kind, TRIPS));
  const small = await interleave(ROUNDS, oneWay("small"), () => Number(run(floor, TRIPS)));
  reportRatio(
    "16 bytes between processes, one way, polling",
    small,
    "ns",
    "two C processes bouncing a cache line",
    1.5,
  );
  reportRatio(
    "4 MB on loan, the same way",
    await interleave(ROUNDS, oneWay("loaned"), oneWay("small")),
    "ns",
    "16 bytes",
    2,
  );

  const bytes = Math.max(...(JSON.parse(node("--expose-gc", program("allocation"))) as number[]));
  // The smallest object that V8 can allocate is 16 bytes.
  report(
    "Heap allocated by `send` and `recvInto`",
    `**${figure(Math.round(bytes * 10) / 10)} bytes** a message`,
    "none",
    bytes < 1,
  );
}
