import { readFileSync, statSync } from "node:fs";
import { type DecodedText, decodeText, MAX_FILE_BYTES, type TextProblem } from "../../schema/encoding.ts";
import { reasonOf } from "../core/errors.ts";
import type { ParamsFile } from "../core/params/sources.ts";
import { readParamsText } from "./params.ts";

export function readTextFile(path: string): DecodedText {
  if (statSync(path).size > MAX_FILE_BYTES) throw new Error(`it is larger than the limit of ${MAX_FILE_BYTES} bytes`);
  return decodeText(readFileSync(path));
}

/** A params file on the robot. What goes wrong is in `problems`, so that it can cross between threads. */
export function readParamsFile(path: string): ParamsFile {
  const refused = (text: string, start: number, message: string): ParamsFile => {
    const problem: TextProblem = { code: "syntax", message, start, end: start };
    return { text, entries: [], problems: [problem] };
  };
  let file: DecodedText;
  try {
    file = readTextFile(path);
  } catch (error) {
    return refused("", 0, `cannot read the file: ${reasonOf(error)}`);
  }
  const { text, undecodable } = file;
  return undecodable ? refused(text, undecodable.offset, undecodable.message) : { text, ...readParamsText(text) };
}
