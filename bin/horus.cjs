#!/usr/bin/env node
// CommonJS, because starting Node's module loader would be a tenth of a warm check.
require("../dist/horus.cjs").main(process.argv.slice(2));
