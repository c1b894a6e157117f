import type { TextProblem } from "../../schema/encoding.ts";
import type { Written } from "../../schema/params.ts";
import { Refusal } from "../core/errors.ts";
import { writtenOf } from "./params.ts";
import { PastLimit, parseYaml } from "./parse.ts";

/** One value typed on a command line, as JSON or YAML. */
export function readValueText(text: string): Written {
  const { yaml, problem } = parseYaml(text);
  const problems: TextProblem[] = problem ? [problem] : [];
  try {
    const written = yaml ? writtenOf(yaml, yaml.document.contents, 0, problems) : null;
    if (problems.length === 0) return written;
  } catch (error) {
    if (!(error instanceof PastLimit)) throw error;
    problems.push(error.problem);
  }
  throw new Refusal(`cannot read the message at character ${(problems[0]?.start ?? 0) + 1}: ${problems[0]?.message}`);
}
