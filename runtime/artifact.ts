/** The entry of `runtime.mjs`. In an artifact, `horus-ts` is this file, so nodes and the launch share one runtime. */
export { main } from "./core/launch/main.ts";
export * from "./index.ts";
