import { STDERR } from "../../native/addon.ts";
import { command, print, printJson, printTable } from "../../runtime/core/command.ts";
import { Refusal, UsageError } from "../../runtime/core/errors.ts";
import { JSON_FLAG } from "../../runtime/core/flags.ts";
import { graceNsOf, SHUTDOWN_FLAG } from "../../runtime/core/launch/options.ts";
import { runSession, type SessionProgram } from "../../runtime/core/launch/session.ts";
import { currentNamespace } from "../../runtime/core/topics/domain.ts";
import { showSessions, stopSession } from "../../runtime/inspect/sessions.ts";
import { printable } from "../../schema/printable.ts";
import { diagnosticsOf } from "../commands.ts";
import { tally } from "../diagnostics/render.ts";
import { diskHost } from "../host.ts";
import { inPackage } from "../install.ts";
import { analyseLaunch, type LaunchedProgram, type ResolvedLaunch } from "../launch-file.ts";
import { ProjectFiles } from "../read/files.ts";
import { showDiagnostics } from "./report.ts";

function toProgram({ name, start, args, env, delaySeconds, restart }: LaunchedProgram): SessionProgram {
  const [program, ...first] =
    "command" in start ? [start.command] : [process.execPath, inPackage("bin/horus.cjs"), "run", start.project];
  return { name, command: program as string, args: [...first, ...args], env, delaySeconds, restart };
}

function showPlan({ session, programs }: ResolvedLaunch, json: boolean): void {
  const namespace = currentNamespace();
  const rows = programs.map(({ name, start, args, restart, delaySeconds, env }) => {
    const words = "command" in start ? [start.command, ...args] : ["horus", "run", start.project, ...args];
    return { name, namespace, command: words, restart, start_delay: delaySeconds, env };
  });
  if (json) printJson(rows);
  else {
    print(`Session ${printable(session)}, in the namespace ${namespace}:\n`);
    printTable([
      ["PROGRAM", "RESTART", "COMMAND"],
      ...rows.map((row) => [row.name, row.restart, row.command.join(" ")]),
    ]);
  }
}

export const launch = command({
  usage: "FILE [FLAGS]",
  flags: {
    namespace: { value: "NAME", help: "The programs' HORUS_NAMESPACE, over the file's" },
    "dry-run": { short: "n", help: "Show what would start, in order, and start nothing" },
    list: { help: "The same as --dry-run" },
    status: { help: "Show the launch files that are running" },
    stop: { value: "SESSION", help: "Stop a launch file that is running" },
    ...SHUTDOWN_FLAG,
    ...JSON_FLAG,
  },
  async run(args) {
    args.exclude("status", "stop", "dry-run", "list", "shutdown-timeout");
    args.exclude("stop", "dry-run", "list", "json", "shutdown-timeout");
    const [session, graceNs] = [args.text("stop"), graceNsOf(args)];
    if (args.has("status") || session !== undefined) {
      args.expect();
      return session === undefined
        ? showSessions(args.has("json"), args.text("namespace"))
        : stopSession(session, args.text("namespace"));
    }
    const [path = ""] = args.expect("FILE");
    const files = new ProjectFiles(diskHost, process.cwd());
    if (!files.isFile(path)) throw new Refusal(`${path} does not exist`);
    const dry = args.has("dry-run") || args.has("list");
    if (args.has("json") && !dry) throw new UsageError("--json applies only with --dry-run, --list or --status");
    const { launch: resolved, findings } = analyseLaunch(files, files.relative(path));
    const absent =
      resolved?.absent.map((finding) => ({ ...finding, severity: dry ? ("warning" as const) : undefined })) ?? [];
    const diagnostics = diagnosticsOf(files, [...findings, ...absent]);
    showDiagnostics(STDERR, files, diagnostics);
    if (!resolved || (absent.length > 0 && !dry)) throw new Refusal(`nothing was started: ${tally(diagnostics)}`);
    const namespace = args.text("namespace") ?? resolved.namespace;
    if (namespace !== undefined) process.env.HORUS_NAMESPACE = namespace;
    if (dry) showPlan(resolved, args.has("json"));
    else if (resolved.programs.length === 0) print(`${path} has no programs to start.\n`);
    else return runSession(resolved.session, resolved.programs.map(toProgram), graceNs);
    return 0;
  },
});
