// Loaded ahead of a program by rehearse.mjs. It adds the code that ran to the bundle's caches.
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

function keep() {
  const { cacheOf } = require("../dist/launch.cjs");
  for (const [file, script] of scripts) writeFileSync(cacheOf(file), script.createCachedData());
}

// A command and its worker load the same files, so only one of them may write.
const { send } = process;
if (!send && process.env.REHEARSED === "command") process.on("exit", keep);
if (send && process.env.REHEARSED === "worker") {
  // A worker is killed after its last result.
  process.send = (message, ...rest) => {
    if (message.skybutler === "result") keep();
    return send.call(process, message, ...rest);
  };
}
