/** Prints the heap bytes that one `send` and one `recvInto` allocate, for each of three messages. Needs --expose-gc. */
import { GCProfiler, getHeapStatistics } from "node:v8";
import { f32, f64, message, Topic } from "horus-ts";
import { CmdVel, LaserScan } from "horus-ts/msgs";

const ROUNDS = 200_000;
const Nested = message("Nested", { at: message("Point", { x: f64, y: f64 }), weight: f32 });

function bytesEach(round: (number: number) => void): number {
  const play = (): void => {
    for (let number = 0; number < ROUNDS; number++) round(number);
  };
  for (let warmUp = 0; warmUp < 3; warmUp++) play();
  globalThis.gc?.();
  const profiler = new GCProfiler();
  profiler.start();
  const before = getHeapStatistics().used_heap_size;
  play();
  const after = getHeapStatistics().used_heap_size;
  const collections = profiler.stop().statistics;
  const freed = collections.reduce(
    (sum, it) => sum + it.beforeGC.heapStatistics.usedHeapSize - it.afterGC.heapStatistics.usedHeapSize,
    0,
  );
  return (after - before + freed) / ROUNDS;
}

const [commands, scans, nested] = [new Topic("cmd", CmdVel), new Topic("scan", LaserScan), new Topic("nested", Nested)];
const [command, commandIn] = [CmdVel.create(), CmdVel.create()];
const sweeps = [360, 361, 359].map((beams) => LaserScan.create({ ranges: new Float32Array(beams), angle_min: -3.14 }));
const [scanIn, point, pointIn] = [LaserScan.create(), Nested.create(), Nested.create()];

const results = [
  bytesEach((number) => {
    command.linear = number + 0.5;
    commands.send(command);
    commands.recvInto(commandIn);
  }),
  bytesEach((number) => {
    scans.send(sweeps[number % 3] as LaserScan);
    scans.recvInto(scanIn);
  }),
  bytesEach((number) => {
    point.at.x = point.weight = number + 0.25;
    nested.send(point);
    nested.recvInto(pointIn);
  }),
];
console.log(JSON.stringify(results));
