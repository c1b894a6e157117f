/** `horus param`. A change is checked, then saved, and only then made live, so a robot never runs what its file lacks. */
import { resolve } from "node:path";
import { compareText } from "../../schema/names.ts";
import {
  type ParamSpec,
  readParam,
  readUndeclared,
  toWritten,
  type Written,
  writtenFromText,
} from "../../schema/params.ts";
import { printable } from "../../schema/printable.ts";
import { counted } from "../../schema/suggest.ts";
import { command, type Group, print, printDone, printError, printJson, printTable, toJson } from "../core/command.ts";
import { Refusal } from "../core/errors.ts";
import { JSON_FLAG } from "../core/flags.ts";
import { keyOf } from "../core/params/entries.ts";
import { judgeFile } from "../core/params/sources.ts";
import { checkSetting, type Layer, ParamStore } from "../core/params/store.ts";
import { paramsText, withoutValue, withoutValues, withValue } from "../yaml/edit.ts";
import { readParamsFile } from "../yaml/file.ts";
import { findOwners, type Owner, RefusedChange } from "./param-owners.ts";
import { editFile } from "./saving.ts";
import type { Workplace } from "./workplace.ts";

interface Row extends Partial<Pick<ParamSpec, "min" | "max" | "of" | "doc" | "default">> {
  key: string;
  value: unknown;
  type: string;
  layer: string;
}

const specOf = ({ source }: Owner, key: string): ParamSpec | undefined => source.declarations.byKey.get(key)?.[0]?.spec;

function rowOf(owner: Owner, key: string): Row {
  const [spec, setting] = [specOf(owner, key), owner.source.settings.get(key)];
  const layer = setting?.layer ?? "default";
  if (!spec) return { key, value: readUndeclared(setting?.written ?? null), type: "undeclared", layer };
  const { type, min, max, of, doc } = spec;
  return {
    key,
    value: (setting && readParam(spec, setting.written).value) ?? spec.default,
    type,
    layer,
    default: spec.default,
    min,
    max,
    of,
    doc,
  };
}

function rowsOf(owners: readonly Owner[]): Row[] {
  const rows = owners.flatMap((owner) => {
    const keys = new Set([...owner.source.declarations.byKey.keys(), ...owner.source.settings.keys()]);
    return [...keys].map((key) => rowOf(owner, key));
  });
  // Several robots may read one file, where one's keys are undeclared to the others.
  const declared = new Set(rows.filter((row) => row.type !== "undeclared").map((row) => row.key));
  const shown = rows.filter((row) => row.type !== "undeclared" || !declared.has(row.key));
  return [...new Map(shown.map((row) => [toJson(row), row])).values()].sort((a, b) => compareText(a.key, b.key));
}

const shown = (value: unknown): string =>
  typeof value === "number" || typeof value === "string" ? String(value) : toJson(value);

/** Those that declare the key; else those that have it; else, if `fresh` keys are allowed, all. */
function ownersOf(owners: readonly Owner[], key: string, fresh = false): Owner[] {
  const declaring = owners.filter((owner) => specOf(owner, key));
  const holding = declaring.length > 0 ? declaring : owners.filter(({ source }) => source.settings.has(key));
  if (holding.length > 0) return holding;
  const unknowns = owners.map(({ source }) => source.declarations.unknown(key.split(".")));
  const slip =
    unknowns.find(({ node }) => node !== undefined) ??
    unknowns.find(({ message }) => /did you mean|is not a param/.test(message));
  if (slip || !fresh || !/^[\w-]+(\.[\w-]+)*$/.test(key))
    throw new Refusal(slip?.message ?? `there is no param \`${key}\``);
  return [...owners];
}

const filesOf = (owners: readonly Owner[]): string[] => [...new Set(owners.map(({ file }) => file))];

const FILE_LAYERS: readonly Layer[] = ["home", "project", "saved"];

/** Whether a running robot took the file. An error elsewhere in it must not hold up the change at hand. */
async function reload(owner: Owner): Promise<boolean> {
  try {
    await owner.apply?.({ op: "reload" });
    return true;
  } catch (error) {
    if (!(error instanceof RefusedChange)) throw error;
    printError(`warning: the robot refuses the rest of the file: ${printable(error.message)}\n`);
    return false;
  }
}

async function setValues(
  owners: readonly Owner[],
  values: ReadonlyMap<string, (owner: Owner) => Written>,
): Promise<Set<string>> {
  const changes = [...values].flatMap(([key, valueFor]) =>
    ownersOf(owners, key, true).map((owner) => ({ owner, key, written: valueFor(owner) })),
  );
  for (const { owner, key, written } of changes) checkSetting(owner.source.declarations, key, written);
  const files = filesOf(changes.map(({ owner }) => owner));
  for (const file of files) {
    const here = changes.filter(({ owner }) => owner.file === file);
    await editFile(file, (text) =>
      here.reduce((all, { owner, key, written }) => {
        const spec = specOf(owner, key);
        return withValue(
          all,
          key,
          spec ? readParam(spec, written).value : readUndeclared(written),
          typeof written === "string" ? written : undefined,
        );
      }, text),
    );
  }
  for (const owner of new Set(changes.map((change) => change.owner))) {
    // Read from the file, the values arrive together, and commands that race leave the robot with what the file has.
    const reloaded = await reload(owner);
    for (const { key, written } of changes.filter((change) => change.owner === owner)) {
      // A table has no setting of its own, only the keys under it.
      const layer = owner.source.settings.get(key)?.layer;
      const fromFile = reloaded && (layer === undefined || FILE_LAYERS.includes(layer));
      if (!fromFile) await owner.apply?.({ op: "set", key, written });
    }
  }
  return new Set(files);
}

const outcomeOf = (owners: readonly Owner[], files: Iterable<string>): string =>
  `${owners.some((owner) => owner.apply) ? "live, and saved" : "saved"} in ${printable([...files].join(" and "))}`;

async function confirmed(question: string): Promise<boolean> {
  if (/^(1|true)$/i.test(process.env.HORUS_ASSUME_YES ?? "")) return true;
  if (!process.stdin.isTTY) throw new Refusal("this takes every value out of the params file; add --force to go ahead");
  const terminal = process.getBuiltinModule("node:readline/promises").createInterface(process.stdin, process.stderr);
  return /^y/i.test(await terminal.question(`${question} [y/N] `).finally(() => terminal.close()));
}

export const param: Group<Workplace> = {
  commands: {
    list: command({
      summary: "Show every param, with the layer that its value came from",
      usage: "[FLAGS]",
      flags: JSON_FLAG,
      async run(args, workplace: Workplace) {
        args.expect();
        const rows = rowsOf(await findOwners(workplace));
        if (args.has("json")) printJson(rows);
        else if (rows.length === 0) print("There are no params.\n");
        else
          printTable([
            ["PARAM", "VALUE", "TYPE", "FROM", "DOC"],
            ...rows.map((row) => [row.key, shown(row.value), row.type, row.layer, row.doc ?? ""]),
          ]);
        return 0;
      },
    }),
    get: command({
      summary: "Show a param's value",
      usage: "KEY [FLAGS]",
      flags: JSON_FLAG,
      async run(args, workplace: Workplace) {
        const [key = ""] = args.expect("KEY");
        const row = rowOf(ownersOf(await findOwners(workplace), key)[0] as Owner, key);
        if (args.has("json")) printJson(row);
        else print(`${printable(shown(row.value))}\n`);
        return 0;
      },
    }),
    set: command({
      summary: "Check a value, save it, and make it live",
      usage: "KEY VALUE",
      flags: {},
      async run(args, workplace: Workplace) {
        const [key = "", text = ""] = args.expect("KEY", "VALUE");
        const owners = ownersOf(await findOwners(workplace), key, true);
        const files = await setValues(owners, new Map([[key, (owner) => writtenFromText(text, specOf(owner, key))]]));
        if (!owners.some((owner) => specOf(owner, key)))
          printError(`warning: no node declares \`${key}\`, so only \`Params\` can read it\n`);
        printDone(`${key} = ${printable(text)}: ${outcomeOf(owners, files)}\n`);
        return 0;
      },
    }),
    delete: command({
      summary: "Take a value, or all under a heading, out of the file, and go back to the layer under it",
      usage: "KEY",
      flags: {},
      async run(args, workplace: Workplace) {
        const [key = ""] = args.expect("KEY");
        const all = await findOwners(workplace);
        // A misspelt key in the file is no param, and is just what one would delete.
        const keysIn = (file: string): string[] =>
          readParamsFile(file)
            .entries.map(({ path }) => keyOf(path))
            .filter((each) => `${each}.`.startsWith(`${key}.`));
        const inFile = all.filter(({ file }) => keysIn(file).length > 0);
        const owners = inFile.length > 0 ? inFile : ownersOf(all, key);
        const keys = [key, ...filesOf(inFile).flatMap(keysIn)];
        for (const file of filesOf(inFile)) await editFile(file, (text) => keys.reduce(withoutValue, text));
        for (const owner of owners) {
          await reload(owner);
          await owner.apply?.({ op: "forget", keys });
        }
        const { value, layer, type } = rowOf(
          (owners[0]?.apply ? owners : await findOwners(workplace))[0] as Owner,
          key,
        );
        printDone(
          type === "undeclared" && layer === "default"
            ? `Deleted ${key}.\n`
            : `${key} is now ${printable(shown(value))}, from ${layer}.\n`,
        );
        return 0;
      },
    }),
    reset: command({
      summary: "Take every value out of the file. The old file is kept beside it",
      usage: "[FLAGS]",
      flags: { force: { short: "f", help: "Do not ask" } },
      async run(args, workplace: Workplace) {
        args.expect();
        const owners = await findOwners(workplace);
        if (!args.has("force") && !(await confirmed(`Take every value out of ${filesOf(owners).join(" and ")}?`)))
          return 1;
        for (const file of filesOf(owners)) {
          const backup = await editFile(file, withoutValues, true);
          printDone(backup ? `Reset ${file}; the old file is ${backup}.\n` : `${file} had no values.\n`);
        }
        for (const owner of owners) for (const op of ["reload", "forget"] as const) await owner.apply?.({ op });
        return 0;
      },
    }),
    load: command({
      summary: "Set every value of a YAML file, or none if any is refused",
      usage: "FILE",
      flags: {},
      async run(args, workplace: Workplace) {
        const [path = ""] = args.expect("FILE");
        const [owners, file] = [await findOwners(workplace), readParamsFile(path)];
        const warn = (message: string): void => printError(`warning: ${printable(message)}\n`);
        const judged = owners.map(({ source }) =>
          judgeFile(new ParamStore(source.declarations), "--params", path, file, warn),
        );
        const values = new Map(judged.flatMap((each) => [...each]).map(([key, written]) => [key, () => written]));
        const files = await setValues(owners, values);
        printDone(`${counted(values.size, "value")}${values.size > 0 ? `: ${outcomeOf(owners, files)}` : ""}\n`);
        return 0;
      },
    }),
    save: command({
      summary: "Write every value to FILE; with none, write those that nodes set to the params file",
      usage: "[FILE]",
      flags: {},
      async run(args, workplace: Workplace) {
        const [path] = args.expect("[FILE]");
        const owners = await findOwners(workplace);
        const rows = rowsOf(owners).filter(({ layer }) => path !== undefined || layer === "live");
        if (path === undefined)
          await setValues(owners, new Map(rows.map(({ key, value }) => [key, () => toWritten(value)])));
        else
          await editFile(resolve(path), (text) =>
            rows.reduce((all, { key, value }) => withValue(all, key, value), text),
          );
        printDone(`Saved ${counted(rows.length, "value")} in ${printable(path ?? filesOf(owners).join(" and "))}.\n`);
        return 0;
      },
    }),
    dump: command({
      summary: "Print every value as YAML",
      usage: "[FLAGS]",
      flags: JSON_FLAG,
      async run(args, workplace: Workplace) {
        args.expect();
        const values = rowsOf(await findOwners(workplace)).map(({ key, value }) => [key, value] as const);
        if (args.has("json")) printJson(Object.fromEntries(values));
        else print(paramsText(values));
        return 0;
      },
    }),
  },
};
