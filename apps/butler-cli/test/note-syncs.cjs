// Preloaded into a command and its workers: notes in SYNC_NOTES what each sync has made permanent. See power-cut.ts.
const fs = require("node:fs");
const { join } = require("node:path");

const identity = (stats) => `${stats.ino}:${stats.birthtimeNs}`;
const { openSync, fsync, fsyncSync } = fs;
const opened = new Map();

fs.openSync = (file, ...rest) => {
  const descriptor = openSync(file, ...rest);
  opened.set(descriptor, file);
  return descriptor;
};

/** What a sync that begins now will save. */
function stateOf(descriptor) {
  const stats = fs.fstatSync(descriptor, { bigint: true });
  if (!stats.isDirectory()) return [`content ${identity(stats)} ${stats.size}`];
  const folder = opened.get(descriptor);
  return fs.readdirSync(folder).flatMap((name) => {
    const entry = fs.lstatSync(join(folder, name), { bigint: true, throwIfNoEntry: false });
    return entry ? [`name ${identity(stats)} ${identity(entry)} ${name}`] : [];
  });
}

const note = (lines) => fs.appendFileSync(process.env.SYNC_NOTES, `${lines.join("\n")}\n`);

fs.fsync = (descriptor, done) => {
  const state = stateOf(descriptor);
  fsync(descriptor, (error) => {
    if (!error) note(state);
    done(error);
  });
};

fs.fsyncSync = (descriptor) => {
  const state = stateOf(descriptor);
  fsyncSync(descriptor);
  note(state);
};
