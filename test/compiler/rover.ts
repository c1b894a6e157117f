// A valid project, for tests to make mistakes in.
export const MANIFEST = `[package]
name = "rover"
version = "0.1.0"

[nodes.lidar]
source = "src/lidar.ts"
topics = { scan = "rover.scan" }

[nodes.avoid]
source = "src/drive.ts#avoid"
process = "control"
rate = 50
topics = { scan = "rover.scan", cmd = "rover.cmd_vel" }
params = { stop_distance = 0.4 }

[nodes.motors]
source = "src/drive.ts#motors"

[nodes.motors.topics]
cmd = "rover.cmd_vel"

[topics."rover.cmd_vel"]
timeout = "100ms"
failsafe = { linear = 0.0, angular = 0.0 }

[processes.control]
priority = 10
`;

export const ROVER = {
  "horus.toml": MANIFEST,
  "src/lidar.ts": `import { node, param } from "horus-ts";
import { LaserScan } from "horus-ts/msgs";
export default node({
  pubs: { scan: LaserScan },
  params: { port: param.string("/dev/ttyUSB0"), gain: param.f64(1), frame: param.string("laser", { key: "frames.laser" }) },
  tick() {},
});
`,
  "src/drive.ts": `import { node, optional, param } from "horus-ts";
import { CmdVel, LaserScan } from "horus-ts/msgs";
export const avoid = node({
  subs: { scan: LaserScan, manual: optional(CmdVel) },
  pubs: { cmd: CmdVel },
  params: {
    stop_distance: param.f64(0.5, { min: 0.1, max: 5 }),
    gain: param.f64(1),
    retries: param.i32(3),
    enabled: param.bool(true),
    mode: param.choice("slow", { of: ["slow", "fast", "off"] }),
    weights: param.list([1, 2], { min: 0 }),
    labels: param.list(["a"]),
    "pid.kp": param.f64(1),
  },
  tick() {},
});
export const motors = node({ subs: { cmd: CmdVel }, tick() {} });
`,
};
