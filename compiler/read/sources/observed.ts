/** Records every question that TypeScript asks of the file system, so that a cache can ask them all again. */
import { hash } from "node:crypto";
import type { EntryKind } from "../../host.ts";
import { type ProjectFiles, withSlashes } from "../files.ts";

type Question = "kind" | "content" | "list" | "realpath";
export type Observation = [question: Question, file: string, answer: string];

export const digest = (content: Uint8Array | string): string => hash("sha256", content, "hex");

function contentOf(files: ProjectFiles, path: string): Uint8Array | undefined {
  try {
    return files.host.read(path);
  } catch {
    return undefined;
  }
}

const fingerprint = (bytes: Uint8Array | undefined): string => (bytes ? digest(bytes) : "");

function answer(files: ProjectFiles, question: Question, path: string): string {
  if (question === "kind") return files.host.stat(path)?.kind ?? "";
  if (question === "list") return files.host.list(path).join("/");
  if (question === "realpath") return files.relative(files.host.realpath(path));
  return files.host.stat(path)?.kind === "file" ? fingerprint(contentOf(files, path)) : "";
}

export const stillHolds = (files: ProjectFiles, observations: readonly Observation[]): boolean =>
  observations.every(([question, file, given]) => answer(files, question, files.absolute(file)) === given);

export class Observer {
  readonly #files: ProjectFiles;
  readonly #fixed: readonly string[];
  readonly #seen = new Map<string, Observation>();

  /** Nothing under the `fixed` folders is recorded but their package.json: they change only with their version. */
  constructor(files: ProjectFiles, fixed: readonly string[]) {
    this.#files = files;
    this.#fixed = fixed.map((folder) => `${withSlashes(folder)}/`);
    for (const folder of fixed) this.read(`${folder}/package.json`);
  }

  #note(question: Question, path: string, given: () => string): void {
    const slashed = withSlashes(path);
    if (this.#fixed.some((folder) => slashed.startsWith(folder) && slashed !== `${folder}package.json`)) return;
    const file = this.#files.relative(path);
    this.#seen.set(`${question} ${file}`, [question, file, given()]);
  }

  get observations(): Observation[] {
    // A file's content already says that it exists.
    return [...this.#seen.values()].filter(
      ([question, file]) => question !== "kind" || !this.#seen.get(`content ${file}`)?.[2],
    );
  }

  kind(path: string): EntryKind | undefined {
    const kind = this.#files.host.stat(path)?.kind;
    this.#note("kind", path, () => kind ?? "");
    return kind;
  }

  read(path: string): Uint8Array | undefined {
    const bytes = this.#files.host.stat(path)?.kind === "file" ? contentOf(this.#files, path) : undefined;
    this.#note("content", path, () => fingerprint(bytes));
    return bytes;
  }

  list(folder: string): string[] {
    const names = this.#files.host.list(folder);
    this.#note("list", folder, () => names.join("/"));
    return names;
  }

  realpath(path: string): string {
    const real = this.#files.host.realpath(path);
    this.#note("realpath", path, () => this.#files.relative(real));
    return real;
  }
}
