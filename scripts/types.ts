import { Project } from "ts-morph";

const ENTRIES = ["runtime/index.ts", "runtime/msgs/index.ts", "runtime/testing/index.ts", "compiler/index.ts"];

/** Writes dist/types with the TypeScript that every install has. Checking the sources is `npm run lint`'s job. */
export function writeTypes(): void {
  const project = new Project({
    tsConfigFilePath: "tsconfig.json",
    skipAddingFilesFromTsConfig: true,
    compilerOptions: {
      noEmit: false,
      noCheck: true,
      declaration: true,
      emitDeclarationOnly: true,
      rootDir: ".",
      outDir: "dist/types",
    },
  });
  for (const entry of ENTRIES) project.addSourceFileAtPath(entry);
  project.resolveSourceFileDependencies();
  if (project.emitSync().getEmitSkipped()) throw new Error("TypeScript could not write the declarations");
}
