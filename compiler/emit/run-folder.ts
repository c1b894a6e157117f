/** Each `horus run` has an artifact of its own, named after its process, so that two in one project never meet. */
import { join } from "node:path";
import { horusHome } from "../../runtime/core/home.ts";
import type { ProjectFiles } from "../read/files.ts";
import type { Artifact } from "./artifact.ts";
import { writeArtifact } from "./write.ts";

export const RUN_FOLDER = ".horus/run";

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** The artifacts of runs that have ended. */
export const finishedRuns = ({ host }: ProjectFiles, parent: string): string[] =>
  host.list(parent).flatMap((name) => (/^[1-9]\d*$/.test(name) && !isRunning(Number(name)) ? join(parent, name) : []));

function writeUnder(files: ProjectFiles, parent: string, artifact: Artifact): string {
  for (const folder of finishedRuns(files, parent)) files.host.remove(folder);
  const folder = join(parent, String(process.pid));
  writeArtifact(files.host, folder, artifact, true);
  return folder;
}

export function writeRunArtifact(files: ProjectFiles, artifact: Artifact): string {
  try {
    return writeUnder(files, files.absolute(RUN_FOLDER), artifact);
  } catch {
    // The project is read-only.
    return writeUnder(files, join(horusHome(), "run"), artifact);
  }
}
