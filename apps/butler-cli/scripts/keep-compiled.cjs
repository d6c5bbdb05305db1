// Loaded ahead of a program by rehearse.mjs. When the process ends, it adds the code that ran to the bundle's caches.
const { writeFileSync } = require("node:fs");
const vm = require("node:vm");

const scripts = new Map();
vm.Script = class extends vm.Script {
  constructor(source, options) {
    super(source, options);
    if (options && "cachedData" in options) scripts.set(options.filename, this);
  }
};

// With an option of its own, Node keeps V8's usual flags, and only under those can a cache be written.
process.execArgv.push("--no-warnings");

// A command and its worker load the same files, so only one of them may write.
if (process.env.REHEARSED === (process.send ? "worker" : "command")) {
  process.on("exit", () => {
    const { cacheOf } = require("../dist/launch.cjs");
    for (const [file, script] of scripts) writeFileSync(cacheOf(file), script.createCachedData());
  });
}
