/** What every benchmark shares: a scratch folder, child processes with a clean environment, and the report. */
import { type ChildProcess, execFileSync, spawn, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { buildSync } from "esbuild";

export const CHECKOUT = process.cwd();
export const HORUS = join(CHECKOUT, "bin/horus.cjs");
export const scratch = mkdtempSync(join(tmpdir(), "horus-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
mkdirSync(join(scratch, "programs/node_modules"), { recursive: true });
symlinkSync(CHECKOUT, join(scratch, "programs/node_modules/horus-ts"));

/** Without NODE_EXTRA_CA_CERTS, which would add a tenth of a second to every start of Node and flatter every ratio. */
export const ENV = { PATH: process.env.PATH, HOME: scratch, HORUS_NAMESPACE: `bench${process.pid}` };

export const run = (program: string, ...args: string[]): string =>
  execFileSync(program, args, { env: ENV, encoding: "utf8", stdio: "pipe" });
export const node = (...args: string[]): string => run(process.execPath, ...args);
export const start = (...args: string[]): ChildProcess =>
  spawn(process.execPath, args, { env: ENV, stdio: ["ignore", "pipe", "inherit"] });
export const has = (program: string): boolean => spawnSync("sh", ["-c", 'command -v "$0"', program]).status === 0;

export function millisecondsOf(action: () => unknown): number {
  const began = performance.now();
  action();
  return performance.now() - began;
}

/** One of bench/programs/, ready for Node. */
export function program(name: string): string {
  const outfile = join(scratch, "programs", `${name}.mjs`);
  buildSync({ entryPoints: [`bench/programs/${name}.ts`], outfile, format: "esm", tsconfigRaw: {} });
  return outfile;
}

export function project(name: string, files: Record<string, string>): string {
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(scratch, name, file)), { recursive: true });
    writeFileSync(join(scratch, name, file), text);
  }
  return join(scratch, name);
}

export const manifest = (tables: string): string => `[package]\nname = "bench"\nversion = "0.1.0"\n${tables}`;

/** Builds a project, and returns its run.mjs. */
export function artifact(name: string, files: Record<string, string>): string {
  node(HORUS, "build", project(name, files));
  return join(scratch, name, ".horus/build/run.mjs");
}

export const residentMb = (pid: number): number =>
  Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;

export const quantile = (values: readonly number[], fraction: number): number =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * fraction))] ?? Number.NaN;
export const median = (values: readonly number[]): number => quantile(values, 0.5);

type Measure = () => number | Promise<number>;

export interface Comparison {
  ours: number[];
  reference: number[];
  ratios: number[];
}

/** Takes turns, so that a machine whose speed wanders affects both alike. */
export async function interleave(rounds: number, ours: Measure, reference: Measure): Promise<Comparison> {
  const result: Comparison = { ours: [], reference: [], ratios: [] };
  for (let round = 0; round < rounds; round++) {
    const [theirs, own] = [await reference(), await ours()];
    result.ours.push(own);
    result.reference.push(theirs);
    result.ratios.push(own / theirs);
  }
  return result;
}

export const figure = (value: number): string => String(Number(value.toPrecision(3)));

export function report(work: string, measured: string, target: string, met: boolean | undefined): void {
  console.log(`| ${work} | ${measured} | ${target} | ${met === undefined ? "not run" : met ? "met" : "MISSED"} |`);
}

export function reportRatio(
  work: string,
  { ours, reference, ratios }: Comparison,
  unit: string,
  against: string,
  most: number,
): void {
  const spread =
    ratios.length > 4 ? `; quartiles ${figure(quantile(ratios, 0.25))} to ${figure(quantile(ratios, 0.75))}` : "";
  const measured = `**${figure(median(ratios))}×** (${figure(median(ours))} ${unit} against ${figure(median(reference))} ${unit}${spread})`;
  report(work, measured, `${most}× ${against}`, median(ratios) <= most);
}
