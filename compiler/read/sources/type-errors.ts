/** TypeScript's own errors, as findings. */
import { ts } from "ts-morph";
import { MAX_FILE_BYTES } from "../../../schema/encoding.ts";
import { type Finding, replaceWith, type Span } from "../../diagnostics/finding.ts";
import { type ProjectFiles, startOf } from "../files.ts";
import { withoutEchoes } from "./echoes.ts";
import type { TypedProgram } from "./program.ts";
import { BASE_UNREAD, TSCONFIG } from "./tsconfig.ts";

/** "Could not find a declaration file". Without a tsconfig.json to ask for more, a package with no types is `any`. */
const UNTYPED_PACKAGE = 7016;
const FILE_NOT_FOUND = 6053;

function spanOf(files: ProjectFiles, { file, start = 0, length = 0 }: ts.DiagnosticRelatedInformation): Span {
  return file ? { file: files.relative(file.fileName), start, end: start + length } : startOf(TSCONFIG);
}

export function toFinding(
  files: ProjectFiles,
  typed: TypedProgram,
  error: ts.Diagnostic,
  code: Finding["code"],
): Finding {
  const textOf = (it: ts.DiagnosticRelatedInformation): string =>
    ts.flattenDiagnosticMessageText(it.messageText, "\n").replaceAll(`${files.root}/`, "");
  const [at, message] = [spanOf(files, error), textOf(error)];
  const related = (error.relatedInformation ?? []).filter(({ file }) => file && typed.isOwn(file));
  const marked = error.file?.text.slice(at.start, at.end) ?? "";
  const meant =
    /^\w+$/.test(marked) && message.includes(`'${marked}'`)
      ? /Did you mean (?:to write )?'(\w+)'\?/.exec(message)?.[1]
      : undefined;
  return {
    code,
    message,
    at,
    related: related.map((note) => ({ at: spanOf(files, note), message: textOf(note).split("\n")[0] ?? "" })),
    fix: replaceWith(at, meant),
  };
}

/** What is wrong in tsconfig.json. If it does not parse, that alone. */
export function configErrors(files: ProjectFiles, typed: TypedProgram): Finding[] {
  // Codes from 1000 to 1999 are TypeScript's syntax errors.
  const codeOf = ({ code }: ts.Diagnostic): Finding["code"] =>
    code < 2000 ? "syntax" : code === BASE_UNREAD || code === FILE_NOT_FOUND ? "missing-file" : "invalid-value";
  const findings = typed.configErrors.map((error) => toFinding(files, typed, error, codeOf(error)));
  const unparsed = findings.find(({ code }) => code === "syntax");
  return unparsed ? [unparsed] : findings;
}

/** The first reason that the file cannot be parsed, since the others usually follow from it. */
export function syntaxError(files: ProjectFiles, typed: TypedProgram, source: ts.SourceFile): Finding | undefined {
  const file = files.relative(source.fileName);
  const suspect = source.text.includes("\ufffd") || source.text.length > MAX_FILE_BYTES / 4;
  const unreadable = suspect ? files.read(file).finding : undefined;
  const [first] = unreadable ? [] : typed.program.getSyntacticDiagnostics(source);
  if (!first) return unreadable;
  const finding = toFinding(files, typed, first, "syntax");
  const curly = /^[“”‘’]/.test(source.text.slice(finding.at.start));
  return curly ? { ...finding, message: "this is a curly quote, and TypeScript needs a straight one" } : finding;
}

export function typeErrors(files: ProjectFiles, typed: TypedProgram, source: ts.SourceFile): Finding[] {
  const errors = typed.program
    .getSemanticDiagnostics(source)
    .filter(
      ({ category, code }) =>
        category === ts.DiagnosticCategory.Error && (typed.hasTsconfig || code !== UNTYPED_PACKAGE),
    );
  return withoutEchoes(typed.program.getTypeChecker(), source, errors).map((error) =>
    toFinding(files, typed, error, "type-error"),
  );
}
