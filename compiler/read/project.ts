/** The three files of a project, as documents. */
import type { ParamEntry } from "../../runtime/core/params/entries.ts";
import { readParamsText } from "../../runtime/yaml/params.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { type Finding, fromProblem } from "../diagnostics/finding.ts";
import type { Document } from "./document.ts";
import { type ProjectFiles, startOf } from "./files.ts";
import { type Located, MANIFEST_FILE, PARAMS_FILES, SIM_FILE } from "./locate.ts";
import { readToml } from "./toml.ts";

export interface ProjectDocuments {
  /** Each is undefined when the file is absent or does not parse. */
  manifest?: Document;
  sim?: Document;
  params?: { file: string; entries: ParamEntry[] };
  findings: Finding[];
}

export const paramsFileOf = (files: ProjectFiles): string | undefined =>
  PARAMS_FILES.find((file) => files.host.stat(files.absolute(file)));

/** A sentence for each file that looks like the project's params, and is passed over. */
export function unreadParamsFiles(files: ProjectFiles): string[] {
  const read = paramsFileOf(files);
  return [...PARAMS_FILES, ...PARAMS_FILES.map((file) => file.replace(/yaml$/, "yml"))]
    .filter((file) => file !== read && files.isFile(file))
    .map((file) => `${file} is not read${read ? `, since ${read} comes first` : "; its name must end in .yaml"}`);
}

export function readProject({ files, loose }: Located): ProjectDocuments {
  const findings: Finding[] = [];
  const textOf = (file: string): string | undefined => {
    const { text, finding } = files.read(file);
    if (finding) findings.push(finding);
    return finding ? undefined : text;
  };
  const tomlOf = (file: string): Document | undefined => {
    const text = files.host.stat(files.absolute(file)) && textOf(file);
    const { document, finding } =
      text === undefined ? { document: undefined, finding: undefined } : readToml(file, text);
    if (finding) findings.push(finding);
    return document;
  };

  if (!loose && !files.host.stat(files.absolute(MANIFEST_FILE))) {
    const hint = didYouMean(files.nearestFile(MANIFEST_FILE)) || "; add one, or name the source files";
    const message = `there is no ${MANIFEST_FILE} in this folder or those above it${hint}`;
    return { findings: [{ code: "missing-file", message, at: startOf(MANIFEST_FILE) }] };
  }
  const [manifest, sim] = loose ? [] : [tomlOf(MANIFEST_FILE), tomlOf(SIM_FILE)];
  const file = paramsFileOf(files);
  const text = file && textOf(file);
  if (file === undefined || text === undefined) return { manifest, sim, findings };
  const { entries, problems } = readParamsText(text);
  findings.push(...problems.map((problem) => fromProblem(file, problem)));
  return { manifest, sim, params: { file, entries }, findings };
}
