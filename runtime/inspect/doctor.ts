/** `horus doctor`. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { addon } from "../../native/addon.ts";
import { counted } from "../../schema/suggest.ts";
import { command, printJson, printTable } from "../core/command.ts";
import { reasonOf } from "../core/errors.ts";
import { JSON_FLAG } from "../core/flags.ts";
import { currentNamespace, Domain } from "../core/topics/domain.ts";
import { PortPublisher, PortSubscriber } from "../core/topics/ports.ts";
import { RingInlet, RingOutlet } from "../core/topics/ring.ts";
import { runningLaunches } from "./discovery.ts";
import { formatBytes } from "./values.ts";
import type { Workplace } from "./workplace.ts";

type Health = "Ok" | "Warn" | "Fail";
type Probe = (fix: boolean) => [Health, string];

const LOW_MEMORY_BYTES = 128 * 2 ** 20;
const FIRST_ORDINARY_USER = 1000;

function textOf(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

function roundTrip(): ReturnType<Probe> {
  const [domain, shape] = [Domain.shared(), { kind: "u32" } as const];
  const ring = domain.open(`@doctor-${process.pid}`, shape, { capacity: 1 });
  const subscriber = new PortSubscriber(new RingInlet(ring), shape);
  new PortPublisher(new RingOutlet(ring), shape, domain.time).send(process.pid);
  return subscriber.recv() === process.pid
    ? ["Ok", `a message crossed shared memory on ${process.platform}-${process.arch}`]
    : ["Fail", "a message was lost"];
}

function removeIpc(): ReturnType<Probe> {
  if (!existsSync("/run/systemd/system"))
    return ["Ok", "systemd is not running, so nothing deletes segments at logout"];
  if ((process.geteuid?.() ?? 0) < FIRST_ORDINARY_USER) return ["Ok", "systemd's RemoveIPC spares this user"];
  const folder = "/etc/systemd/logind.conf.d";
  const files = [
    "/etc/systemd/logind.conf",
    ...(existsSync(folder)
      ? readdirSync(folder)
          .sort()
          .map((name) => `${folder}/${name}`)
      : []),
  ];
  const setting =
    [
      ...files
        .map(textOf)
        .join("\n")
        .matchAll(/^\s*RemoveIPC\s*=\s*(\w+)/gm),
    ].at(-1)?.[1] ?? "yes";
  if (/^(no|false|off|0)$/i.test(setting) || existsSync(`/var/lib/systemd/linger/${process.env.USER}`))
    return ["Ok", "segments survive a logout"];
  return ["Warn", "systemd deletes your segments at logout; run `loginctl enable-linger`, or set RemoveIPC=no"];
}

function permitted(what: string, remedy: string, attempt: () => void): ReturnType<Probe> {
  try {
    attempt();
    return ["Ok", `${what} is allowed`];
  } catch (error) {
    return ["Warn", `${what} is refused (${reasonOf(error).toLowerCase()}); ${remedy}`];
  }
}

/** In order: the count of leftovers comes before anything opens the namespace, which would clear them away. */
const PROBES: Readonly<Record<string, Probe>> = {
  Node: () =>
    Number(process.versions.node.split(".")[0]) >= 20
      ? ["Ok", process.version]
      : ["Fail", `${process.version}; 20 or later is needed`],
  Leftovers: (fix) => {
    const abandoned = addon().sweep(undefined, !fix);
    if (abandoned === 0) return ["Ok", "no abandoned segments"];
    const count = counted(abandoned, "abandoned segment");
    return fix ? ["Ok", `removed ${count}`] : ["Warn", `${count}; --fix removes them`];
  },
  "Native core": roundTrip,
  "Shared memory": () => {
    const free = addon().freeBytes();
    return free < LOW_MEMORY_BYTES
      ? ["Warn", `only ${formatBytes(free)} free in /dev/shm`]
      : ["Ok", `${formatBytes(Math.min(free, 1e12))} free in /dev/shm`];
  },
  Logout: removeIpc,
  Running: () => [
    "Ok",
    `${counted(runningLaunches().length, "launch", "launches")} in the namespace ${currentNamespace()}`,
  ],
};

const REALTIME_PROBES: Readonly<Record<string, Probe>> = {
  Kernel: () =>
    textOf("/sys/kernel/realtime").trim() === "1"
      ? ["Ok", "PREEMPT_RT"]
      : ["Warn", "not PREEMPT_RT, so wake-ups have no upper bound"],
  Priority: () =>
    permitted("SCHED_FIFO", "raise `ulimit -r`", () => {
      addon().setPriority(1);
      addon().setPriority(0);
    }),
  "Locked memory": () => permitted("locking memory", "set `ulimit -l unlimited`", addon().lockMemory),
  CPUs: () => [
    availableParallelism() > 1 ? "Ok" : "Warn",
    `${availableParallelism()} available; isolated: ${textOf("/sys/devices/system/cpu/isolated").trim() || "none"}`,
  ],
};

const FLAGS = {
  rt: { help: "Check realtime scheduling too" },
  fix: { help: "Remove shared memory that dead processes left" },
  ...JSON_FLAG,
} as const;

export const doctor = command<Workplace, keyof typeof FLAGS>({
  usage: "[FLAGS]",
  flags: FLAGS,
  run(args) {
    args.expect();
    const results = Object.entries({ ...PROBES, ...(args.has("rt") && REALTIME_PROBES) }).map(([category, probe]) => {
      try {
        const [health, summary] = probe(args.has("fix"));
        return { category, health, summary };
      } catch (error) {
        return { category, health: "Fail" as Health, summary: reasonOf(error) };
      }
    });
    if (args.has("json")) printJson(results);
    else printTable(results.map(({ category, health, summary }) => [health.toLowerCase(), category, summary]));
    return Math.max(...results.map(({ health }) => ["Ok", "Warn", "Fail"].indexOf(health)));
  },
});
