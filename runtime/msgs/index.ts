/** The standard messages: `horus-ts/msgs`. */
export { CmdVel } from "./motion.ts";
export { LaserScan } from "./sensors.ts";
