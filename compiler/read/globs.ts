import picomatch from "picomatch";
import type { ProjectFiles } from "./files.ts";

export const isGlob = (text: string): boolean => picomatch.scan(text).isGlob;

/** As in .gitignore, a pattern with no slash matches at any depth. */
export function matcherOf(patterns: readonly string[] = []): (file: string) => boolean {
  const tidy = patterns.map((pattern) => pattern.replace(/^\.\/|\/+$/g, "")).filter(Boolean);
  if (tidy.length === 0) return () => false;
  const matches = picomatch(tidy.map((pattern) => (pattern.includes("/") ? pattern : `**/${pattern}`)));
  return (file) => matches(file);
}

export function expandGlob(files: ProjectFiles, pattern: string): string[] {
  const { base, glob } = picomatch.scan(pattern);
  const folder = files.relative(base);
  const matches = picomatch(glob);
  const inside = (file: string): string => (folder === "." ? file : file.slice(folder.length + 1));
  const depth = glob.includes("**") ? Infinity : glob.split("/").length;
  return files
    .walk(folder, (inner) => inside(inner).split("/").length >= depth)
    .filter((file) => matches(inside(file)));
}
