/** A project's files as text, each read once. */
import { basename, dirname, relative, resolve, sep } from "node:path";
import { reasonOf } from "../../runtime/core/errors.ts";
import { decodeText, MAX_FILE_BYTES } from "../../schema/encoding.ts";
import { nearest } from "../../schema/suggest.ts";
import type { Finding, Span } from "../diagnostics/finding.ts";
import type { Host } from "../host.ts";

export const withSlashes = (path: string): string => (sep === "/" ? path : path.replaceAll(sep, "/"));
export const startOf = (file: string): Span => ({ file, start: 0, end: 0 });

export interface FileText {
  text: string;
  /** Why the text is empty or not to be trusted. */
  finding?: Finding;
}

export class ProjectFiles {
  readonly host: Host;
  readonly root: string;
  readonly #texts = new Map<string, FileText>();

  constructor(host: Host, root: string) {
    this.host = host;
    this.root = root;
  }

  absolute(file: string): string {
    return resolve(this.root, file);
  }

  relative(path: string): string {
    return withSlashes(relative(this.root, resolve(this.root, path))) || ".";
  }

  isFile(file: string): boolean {
    return this.host.stat(this.absolute(file))?.kind === "file";
  }

  read(file: string): FileText {
    const text = this.#texts.get(file) ?? this.#load(file);
    this.#texts.set(file, text);
    return text;
  }

  #load(file: string): FileText {
    const refuse = (code: Finding["code"], message: string): FileText => ({
      text: "",
      finding: { code, message, at: startOf(file) },
    });
    const found = this.host.stat(this.absolute(file));
    if (found?.kind !== "file") return refuse("missing-file", `${file} ${found ? "is a folder" : "does not exist"}`);
    if (found.size > MAX_FILE_BYTES)
      return refuse("limit-exceeded", `the file has ${found.size} bytes, and the limit is ${MAX_FILE_BYTES}`);
    try {
      const { text, undecodable } = decodeText(this.host.read(this.absolute(file)));
      if (!undecodable) return { text };
      const { offset, message } = undecodable;
      return { text, finding: { code: "syntax", message, at: { file, start: offset, end: offset + 1 } } };
    } catch (error) {
      return refuse("missing-file", `cannot read ${file}: ${reasonOf(error)}`);
    }
  }

  /** The existing file that a missing one is probably a slip for. */
  nearestFile(file: string, extension = ""): string | undefined {
    let path = this.root;
    const parts = this.relative(file.replaceAll("\\", "/")).split("/");
    for (const [index, part] of parts.entries()) {
      const names = this.host.list(path);
      const wanted = index === parts.length - 1 && names.includes(part + extension) ? part + extension : part;
      const found = wanted === ".." || names.includes(wanted) ? wanted : nearest(wanted, names);
      if (found === undefined) return this.isFile(`src/${basename(file)}`) ? `src/${basename(file)}` : undefined;
      path = resolve(path, found);
    }
    return this.isFile(path) ? this.relative(path) : undefined;
  }

  /** Files under a folder, less hidden ones, packages, and the folders that `skip` names. */
  walk(folder: string, skip: (folder: string) => boolean = () => false, above: readonly string[] = []): string[] {
    const real = this.host.realpath(this.absolute(folder));
    // A link may lead back up.
    if (above.includes(real) || above.some((outer) => dirname(outer).startsWith(real + sep))) return [];
    return this.host.list(real).flatMap((name) => {
      const file = folder === "." ? name : `${folder}/${name}`;
      if (name.startsWith(".") || name === "node_modules") return [];
      const kind = this.host.stat(this.absolute(file))?.kind;
      return kind === "file"
        ? [file]
        : kind === "directory" && !skip(file)
          ? this.walk(file, skip, [...above, real])
          : [];
    });
  }
}
