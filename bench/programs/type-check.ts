/** The least that any checker built on ts-morph must do: load it, and type-check a project's sources. */
import { createRequire } from "node:module";
import { join } from "node:path";

const [checkout = "", project = ""] = process.argv.slice(2);
const { Project, ts } = createRequire(join(checkout, "package.json"))("ts-morph") as typeof import("ts-morph");
const paths = {
  "horus-ts": [join(checkout, "dist/types/runtime/index.d.ts")],
  "horus-ts/msgs": [join(checkout, "runtime/msgs/index.ts")],
};
const sources = new Project({
  compilerOptions: {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    allowImportingTsExtensions: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.Preserve,
    lib: ["lib.es2023.d.ts"],
    types: ["node"],
    typeRoots: [join(checkout, "node_modules/@types")],
    paths,
  },
});
const files = sources.addSourceFilesAtPaths(join(project, "src/*.ts"));
const program = sources.getProgram().compilerObject;
const errors = files.flatMap(({ compilerNode }) => [
  ...program.getSyntacticDiagnostics(compilerNode),
  ...program.getSemanticDiagnostics(compilerNode),
]);
if (files.length === 0 || errors.length > 0) throw new Error(`${files.length} files had ${errors.length} errors`);
