import { STDOUT } from "../../native/addon.ts";
import { command, print, printJson } from "../../runtime/core/command.ts";
import { Refusal, UsageError } from "../../runtime/core/errors.ts";
import { JSON_FLAG } from "../../runtime/core/flags.ts";
import { printable } from "../../schema/printable.ts";
import { counted } from "../../schema/suggest.ts";
import { analyse } from "../analyse.ts";
import { diagnosticsOf, notesOf } from "../commands.ts";
import type { Finding } from "../diagnostics/finding.ts";
import { tally } from "../diagnostics/render.ts";
import { diskHost } from "../host.ts";
import { ProjectFiles } from "../read/files.ts";
import { locate, looseNotes } from "../read/locate.ts";
import { showDiagnostics } from "./report.ts";

interface Outcome {
  files: ProjectFiles;
  findings: Finding[];
  notes: string[];
  /** What there was to check. */
  extent: string;
}

async function checkLaunchFile(path: string): Promise<Outcome> {
  const { analyseLaunch } = await import("../launch-file.ts");
  const files = new ProjectFiles(diskHost, process.cwd());
  const { launch, findings } = analyseLaunch(files, files.relative(path));
  const notes = [...new Set(launch?.absent.map(({ message }) => `${message} on this machine`))];
  return { files, findings, notes, extent: counted(launch?.programs.length ?? 0, "program") };
}

async function checkProject(paths: readonly string[]): Promise<Outcome> {
  const located = locate(diskHost, process.cwd(), paths);
  const analysis = await analyse(located);
  const { graph, params } = analysis.robot ?? {};
  const extent = [
    counted(graph?.nodes.length ?? 0, "node"),
    counted(graph?.topics.size ?? 0, "topic"),
    counted(params?.declarations.byKey.size ?? 0, "param"),
  ];
  return { ...analysis, notes: [...looseNotes(located), ...notesOf(analysis)], extent: extent.join(", ") };
}

const isLaunchFile = (path: string): boolean =>
  /\.ya?ml$/i.test(path) && !/(^|[\\/])params\.yaml$/.test(path) && diskHost.stat(path)?.kind === "file";

export const check = command({
  summary: "Prove that a project fits together, without running it",
  usage: "[PATH | FILE…] [FLAGS]",
  flags: {
    ...JSON_FLAG,
    strict: { help: "Fail on a warning too" },
    fix: { help: "fixes are shown, and are in --json, but are not applied", unsupported: true },
    full: { help: "every check always runs, and `horus doctor` checks the machine", unsupported: true },
    health: { help: "use `horus doctor`", unsupported: true },
  },
  async run(args) {
    const paths = [...args.positionals, ...args.rest];
    const [path = ".", second] = paths;
    let outcome: Outcome;
    try {
      outcome = await (second === undefined && isLaunchFile(path) ? checkLaunchFile(path) : checkProject(paths));
    } catch (error) {
      if (!args.has("json") || !(error instanceof Refusal) || error instanceof UsageError) throw error;
      printJson({ path, valid: false, error: error.message });
      return 1;
    }
    const { files, findings, notes, extent } = outcome;
    const diagnostics = diagnosticsOf(files, findings);
    const valid = !diagnostics.some(({ severity }) => severity === "error" || args.has("strict"));
    if (args.has("json")) {
      printJson({
        path,
        valid,
        error: valid ? null : tally(diagnostics),
        diagnostics,
        ...(notes.length > 0 && { notes }),
      });
      return valid ? 0 : 1;
    }
    showDiagnostics(STDOUT, files, diagnostics);
    if (!args.has("quiet")) for (const note of notes) print(`note: ${printable(note)}\n`);
    if (!valid) print(`Check failed: ${tally(diagnostics)}.\n`);
    else if (!args.has("quiet")) print(`Checked ${extent}: ${tally(diagnostics) || "no problems"}.\n`);
    return valid ? 0 : 1;
  },
});
