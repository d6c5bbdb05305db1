// Preloaded into a command and its workers: breaks the file operations that WRITE_FAULT describes.
const fs = require("node:fs");

const { call, path, mode } = JSON.parse(process.env.WRITE_FAULT);
// The command leads a process group of its own (see start.ts), and its workers inherit this.
process.env.WRITE_FAULT_LEADER ??= String(process.pid);
const { openSync } = fs;
const opened = new Map();

fs.openSync = (file, ...rest) => {
  const descriptor = openSync(file, ...rest);
  opened.set(descriptor, file);
  return descriptor;
};

const original = fs[call];
fs[call] = (...given) => {
  const file = ["writeSync", "fsync"].includes(call) ? opened.get(given[0]) : given[call === "renameSync" ? 1 : 0];
  if (!new RegExp(path).test(file)) return original(...given);
  // Half of the data arrives first, as on a disk that fills up.
  if (call === "writeSync") original(given[0], given[1].subarray(0, given[1].length >> 1));
  if (mode === "kill") process.kill(-Number(process.env.WRITE_FAULT_LEADER), "SIGKILL");
  const error = new Error(`${mode}: injected, ${call} '${file}'`);
  throw Object.assign(error, { code: mode, syscall: call, path: file });
};
