import type { Finding } from "../../diagnostics/finding.ts";
import { type Path, valueAt } from "../../read/document.ts";
import type { Rule } from "../model.ts";

const RETIRED: readonly [Path, string][] = [
  [["package", "author"], "write `authors = [...]`"],
  [["package", "language"], "each source's language follows from its file name"],
  [["sim-drivers"], "mark the devices in [hardware] with `sim = true`"],
  [["sim-dependencies"], "list them under [dependencies]"],
];

export const deprecatedKey: Rule = ({ manifest }) => {
  if (!manifest) return [];
  const { hardware, package: about } = manifest.data;
  const hidden: [Path, string][] = hardware ? [[["drivers"], "[hardware] hides it"]] : [];
  const findings = [...RETIRED, ...hidden]
    .filter(([path]) => valueAt(manifest.data, path) !== undefined)
    .map(
      ([path, advice]): Finding => ({
        code: "deprecated-key",
        message: `\`${path.at(-1)}\` has no effect; ${advice}`,
        at: manifest.key(path),
      }),
    );
  if ((about?.edition ?? "1") === "1") return findings;
  const message = 'the only `edition` is "1", and the file is read as that; Rust\'s edition goes in `rust_edition`';
  return [...findings, { code: "ineffective-key", message, at: manifest.value(["package", "edition"]) }];
};
