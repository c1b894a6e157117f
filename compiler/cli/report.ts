import { relative } from "node:path";
import { usesColour, writeFully } from "../../runtime/core/output.ts";
import type { Diagnostic } from "../diagnostics/finding.ts";
import { render } from "../diagnostics/render.ts";
import { diskHost } from "../host.ts";
import type { ProjectFiles } from "../read/files.ts";

/** The path as the user would type it from here. */
export function fromHere(path: string): string {
  const short = relative(diskHost.realpath(process.cwd()), path) || ".";
  return short.length < path.length ? short : path;
}

export function showDiagnostics(fd: number, files: ProjectFiles, diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length === 0) return;
  const style = {
    colour: usesColour(fd),
    textOf: (file: string) => files.read(file).text,
    pathOf: (file: string) => fromHere(files.absolute(file)),
  };
  writeFully(fd, render(diagnostics, style));
}
