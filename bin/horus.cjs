#!/usr/bin/env node
// CommonJS, because starting Node's module loader would be a tenth of a warm check.
const { existsSync, readFileSync, renameSync, rmSync, writeFileSync } = require("node:fs");
const { dirname, join } = require("node:path");

const bundle = join(__dirname, "../dist/horus.cjs");
const words = process.argv.slice(2);

function keep(script, path) {
  const unfinished = `${path}.${process.pid}`;
  try {
    // Fails at once where the package is read-only.
    writeFileSync(unfinished, "");
    writeFileSync(unfinished, script.createCachedData(), { flush: true });
    renameSync(unfinished, path);
  } catch {
    if (existsSync(unfinished)) rmSync(unfinished);
  }
}

/** Starts from what V8 compiled during the first check. Such a script cannot `import()`, which a check never does. */
function loadPrecompiled() {
  const path = `${bundle}.${process.arch}-${process.versions.v8}.cache`;
  const cachedData = existsSync(path) ? readFileSync(path) : undefined;
  const source = `(function (module, require, __dirname) {${readFileSync(bundle, "utf8")}\n})`;
  const script = new (require("node:vm").Script)(source, { filename: bundle, cachedData });
  if (!cachedData) process.on("exit", () => keep(script, path));
  const loaded = { exports: {} };
  script.runInThisContext()(loaded, require, dirname(bundle));
  return loaded.exports;
}

if (!existsSync(bundle)) {
  console.error(`error: horus is not built; run \`npm run build\` in ${dirname(__dirname)}`);
  process.exit(1);
}
(words[0] === "check" ? loadPrecompiled() : require(bundle)).main(words);
