/** Command lines, for the artifact and for `horus` alike. */
import { parseArgs } from "node:util";
import { withDecimalPoint } from "../../schema/params.ts";
import { didYouMean, nearest } from "../../schema/suggest.ts";
import { UsageError } from "./errors.ts";

export interface Flag {
  help: string;
  short?: string;
  /** What its value is called. Without one it is a switch. */
  value?: string;
  /** Existing HORUS command lines have it, and it does not work here. `help` says why. */
  unsupported?: true;
}

export type Flags = Readonly<Record<string, Flag>>;

export const GLOBAL_FLAGS = {
  verbose: { short: "v", help: "Show debug lines too" },
  quiet: { short: "q", help: "Show only warnings and errors" },
  help: { short: "h", help: "Show this help" },
} as const satisfies Flags;

export const JSON_FLAG = { json: { help: "Print JSON" } } as const satisfies Flags;

export class Arguments<Name extends string = string> {
  readonly positionals: string[] = [];
  /** Whatever follows `--`. */
  readonly rest: string[] = [];
  readonly #given = new Map<string, string[]>();

  constructor(words: readonly string[], flags: Readonly<Record<Name, Flag>>) {
    const known: Flags = { ...GLOBAL_FLAGS, ...flags };
    const options = Object.fromEntries(
      Object.entries(known).map(([name, { value, short }]) => [
        name,
        { type: value ? ("string" as const) : ("boolean" as const), ...(short ? { short } : {}) },
      ]),
    );
    // A negative number is a value, and not a run of short flags.
    const args = words.map((word) => (/^-[\d.]/.test(word) ? "0" : word));
    let into = this.positionals;
    for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
      if (token.kind === "option-terminator") into = this.rest;
      else if (token.kind === "positional") into.push(words[token.index] as string);
      else {
        const separate = token.value !== undefined && !token.inlineValue;
        this.#take(token.name, token.rawName, separate ? words[token.index + 1] : token.value, known);
      }
    }
  }

  #take(name: string, spelling: string, value: string | undefined, known: Flags): void {
    const flag = Object.hasOwn(known, name) ? known[name] : undefined;
    if (!flag) {
      const meant = nearest(name, Object.keys(known));
      throw new UsageError(`unknown flag \`${spelling}\`${didYouMean(meant && `--${meant}`)}`);
    }
    if (flag.unsupported) throw new UsageError(`--${name} is not supported: ${flag.help}`);
    if (flag.value && (value === undefined || /^--[a-z]/.test(value)))
      throw new UsageError(`--${name} needs ${flag.value}`);
    if (!flag.value && value !== undefined) throw new UsageError(`--${name} takes no value`);
    this.#given.set(name, [...this.all(name as Name), value ?? ""]);
  }

  has(name: Name | keyof typeof GLOBAL_FLAGS): boolean {
    return this.#given.has(name);
  }

  all(name: Name): string[] {
    return this.#given.get(name) ?? [];
  }

  text(name: Name): string | undefined {
    const values = this.all(name);
    if (new Set(values).size > 1) throw new UsageError(`--${name} is given twice`);
    return values[0];
  }

  number(name: Name, wanted: "a number above 0" | "a whole number" | "a whole number above 0"): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const value = text.trim() === "" ? Number.NaN : Number(text);
    const fits = wanted.includes("whole") ? Number.isSafeInteger(value) : Number.isFinite(value);
    if (fits && (value > 0 || !wanted.includes("above"))) return value;
    const pointed = withDecimalPoint(text);
    throw new UsageError(
      `--${name} must be ${wanted}, not \`${text}\`${pointed ? `, which has a decimal comma; write ${pointed}` : ""}`,
    );
  }

  /** The positionals, when there are as many as `names` allows. A name in brackets may be left out. */
  expect(...names: string[]): string[] {
    const words = [...this.positionals, ...this.rest];
    const missing = names.slice(words.length).find((name) => !name.startsWith("["));
    if (missing) throw new UsageError(`${missing} is missing`);
    if (words.length > names.length) throw new UsageError(`unexpected argument \`${words[names.length]}\``);
    return words;
  }

  /** Refuses the flags that would have no effect beside `mode`. */
  exclude(mode: Name, ...others: Name[]): void {
    const idle = others.find((other) => this.has(other));
    if (this.has(mode) && idle) throw new UsageError(`--${idle} does not apply with --${mode}`);
  }

  /** Passes `--verbose` or `--quiet` on to every log, in child processes too. */
  applyVerbosity(): void {
    if (this.has("verbose") && this.has("quiet")) throw new UsageError("--verbose and --quiet exclude each other");
    if (this.has("verbose") || this.has("quiet")) process.env.HORUS_LOG_LEVEL = this.has("verbose") ? "debug" : "warn";
  }
}

export function columns(rows: readonly (readonly string[])[], indent = ""): string {
  const widths = rows.reduce<number[]>(
    (most, row) => row.map((cell, index) => Math.max(cell.length, most[index] ?? 0)),
    [],
  );
  return rows
    .map((row) => `${(indent + row.map((cell, index) => cell.padEnd(widths[index] ?? 0)).join("  ")).trimEnd()}\n`)
    .join("");
}

export function helpText(usage: string, summary: string, flags: Flags): string {
  const rows = Object.entries<Flag>({ ...flags, ...GLOBAL_FLAGS })
    .filter(([, flag]) => !flag.unsupported)
    .map(([name, { short, value, help }]) => [`${short ? `-${short},` : "   "} --${name} ${value ?? ""}`, help]);
  return `${summary}\n\nUsage: ${usage}\n\n${columns(rows, "  ")}`;
}
