import type { Storage } from "./storage.ts";

/** A storage whose code is loaded at its first use, so that a command on local files never pays for it. */
export function onDemand(load: () => Promise<Required<Storage>>): Storage {
  let loading: Promise<Required<Storage>> | undefined;
  const loaded = (): Promise<Required<Storage>> => {
    loading ??= load();
    return loading;
  };
  return {
    size: async (location) => (await loaded()).size(location),
    open: async (location) => (await loaded()).open(location),
    read: async (location, offset, length) => (await loaded()).read(location, offset, length),
    write: async (location, content, options) => (await loaded()).write(location, content, options),
    copy: async (from, to) => (await loaded()).copy(from, to),
    rename: async (from, to) => (await loaded()).rename(from, to),
    remove: async (location) => (await loaded()).remove(location),
    async *list(folder): AsyncGenerator<string> {
      yield* (await loaded()).list(folder);
    },
  };
}
