import type { Shape } from "../../schema/shape.ts";
import type { ParamStore } from "../core/params/store.ts";

export interface StoredParams {
  /** With the layers that the project or the artifact gives. */
  store: ParamStore;
  /** Where values are saved. */
  file: string;
}

/** What the live commands know besides the running robot: the project around them, or the artifact that they are in. */
export interface Workplace {
  params(): Promise<StoredParams | undefined>;
  /** The types of its topics. */
  types(): Promise<Shape[]>;
  /** What `clean` may remove: paths whole, and an artifact's folder file by file. */
  generated(): { cache: string[]; artifact?: string };
}
