/** Sets up ts-morph over the compiler's host, with the project's own tsconfig.json where it has one. */
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { type FileSystemHost, Project, type RuntimeDirEntry, ts } from "ts-morph";
import { decodeText } from "../../../schema/encoding.ts";
import { inPackage, TYPE_ENTRIES } from "../../install.ts";
import { type ProjectFiles, withSlashes } from "../files.ts";
import type { Transform } from "./model.ts";
import { Observer } from "./observed.ts";
import { readTsconfig, transformOf } from "./tsconfig.ts";

const DEFAULTS: ts.CompilerOptions = {
  strict: true,
  target: ts.ScriptTarget.ES2023,
  resolveJsonModule: true,
  esModuleInterop: true,
};

/** esbuild makes the program, whatever the project's own build does. */
const FORCED: ts.CompilerOptions = {
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
  allowImportingTsExtensions: true,
  noEmit: true,
  noCheck: false,
  skipLibCheck: true,
  composite: false,
  declaration: false,
  isolatedDeclarations: false,
  allowJs: true,
  declarationMap: false,
  sourceMap: false,
  rootDir: undefined,
  outDir: undefined,
  outFile: undefined,
  declarationDir: undefined,
  sourceRoot: undefined,
  mapRoot: undefined,
};

function fileSystemOver(observer: Observer, root: string): FileSystemHost {
  const readFileSync = (path: string): string => {
    const bytes = observer.read(path);
    if (!bytes) throw Object.assign(new Error(`cannot read ${path}`), { code: "ENOENT" });
    return decodeText(bytes).text;
  };
  const readDirSync = (folder: string): RuntimeDirEntry[] =>
    observer.list(folder).map((name) => {
      const kind = observer.kind(join(folder, name));
      return { name: join(folder, name), isFile: kind === "file", isDirectory: kind === "directory", isSymlink: false };
    });
  const reading: Partial<FileSystemHost> = {
    isCaseSensitive: () => true,
    getCurrentDirectory: () => root,
    readFileSync,
    readDirSync,
    fileExistsSync: (path) => observer.kind(path) === "file",
    directoryExistsSync: (path) => observer.kind(path) === "directory",
    realpathSync: (path) => observer.realpath(path),
  };
  // Nothing here saves, moves or globs.
  return reading as FileSystemHost;
}

export interface TypedProgram {
  program: ts.Program;
  observer: Observer;
  configErrors: ts.Diagnostic[];
  hasTsconfig: boolean;
  transform: Transform;
  /** Whether a file is the user's to mend, and not a package's or ours. */
  isOwn(file: ts.SourceFile): boolean;
}

export function createProgram(files: ProjectFiles, roots: readonly string[]): TypedProgram {
  const require = createRequire(inPackage("package.json"));
  const folderOf = (name: string, from = require): string => dirname(from.resolve(`${name}/package.json`));
  const nodeTypes = folderOf("@types/node");
  const ours = ["dist", "runtime", "schema"].map(inPackage);
  const undici = folderOf("undici-types", createRequire(join(nodeTypes, "package.json")));
  const observer = new Observer(files, [...ours, nodeTypes, undici, folderOf("ts-morph")]);

  const { options: given, declarations, errors } = readTsconfig(files, observer);
  const paths = Object.entries(TYPE_ENTRIES).map(([name, file]) => [name, [withSlashes(inPackage(file))]]);
  const target = Math.max((given ?? DEFAULTS).target ?? ts.ScriptTarget.ES2023, ts.ScriptTarget.ES2020);
  const compilerOptions: ts.CompilerOptions = {
    ...(given ?? DEFAULTS),
    ...FORCED,
    target,
    // The default would add the browser's globals, which a robot does not have.
    lib: given?.lib ?? ["lib.es2023.d.ts"],
    types: given?.types?.filter((name) => name !== "node") ?? [],
    paths: { ...given?.paths, ...Object.fromEntries(paths) },
    pathsBasePath: given?.pathsBasePath ?? withSlashes(files.root),
  };
  const project = new Project({ compilerOptions, fileSystem: fileSystemOver(observer, files.root) });
  const projectTypes = files.absolute("node_modules/@types/node/index.d.ts");
  project.addSourceFileAtPath(
    observer.kind(projectTypes) ? observer.realpath(projectTypes) : join(nodeTypes, "index.d.ts"),
  );
  for (const root of [...roots, ...declarations]) project.addSourceFileAtPathIfExists(files.absolute(root));

  const program = project.getProgram().compilerObject;
  const foreign = ours.map((folder) => `${withSlashes(folder)}/`);
  const rootPaths = new Set(roots.map((root) => withSlashes(files.absolute(root))));
  const isOwn = ({ fileName }: ts.SourceFile): boolean =>
    rootPaths.has(fileName) ||
    !(/(^|\/)node_modules\//.test(files.relative(fileName)) || foreign.some((folder) => fileName.startsWith(folder)));
  return {
    program,
    observer,
    configErrors: errors,
    hasTsconfig: given !== undefined,
    transform: transformOf(files, given),
    isOwn,
  };
}
