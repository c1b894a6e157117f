import { f32, list, message, type ValueOf } from "horus-ts";

/** One sweep of a planar lidar, in the sensor's frame. Angles start straight ahead and grow to the left. */
export const LaserScan = message("LaserScan", {
  /** Metres, for up to 2,048 beams. Infinity means no return. */
  ranges: list(f32, 2048),
  /** The first beam's angle, in radians. */
  angle_min: f32,
  /** The last beam's angle, in radians. */
  angle_max: f32,
  /** Radians from one beam to the next. */
  angle_increment: f32,
  /** Seconds from one beam to the next. */
  time_increment: f32,
  /** Seconds from one sweep to the next. */
  scan_time: f32,
  /** The nearest that the sensor can measure, in metres. */
  range_min: f32,
  /** The farthest that the sensor can measure, in metres. */
  range_max: f32,
});
export type LaserScan = ValueOf<typeof LaserScan>;
