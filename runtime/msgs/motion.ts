import { f64, message, type ValueOf } from "horus-ts";

/** A velocity for a mobile base, in the robot's frame: x forward, y left, z up. */
export const CmdVel = message("CmdVel", {
  /** Forward, in m/s. */
  linear: f64,
  /** To the left, in rad/s. */
  angular: f64,
});
export type CmdVel = ValueOf<typeof CmdVel>;
