/** The entry of `params-file.mjs`, which a launch imports, or starts as a worker, when it has a params file to read. */
import { parentPort, workerData } from "node:worker_threads";
import { readParamsFile } from "./file.ts";

export { readParamsFile };

const path = (workerData as { paramsFile?: string } | null)?.paramsFile;
if (path !== undefined) parentPort?.postMessage(readParamsFile(path));
