// Learns which files this process has loaded, for tasks that compute the names of their imports.
import Module, { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";

type Resolve = (specifier: string, context: object) => { url: string };
interface InThreadHooks {
  registerHooks?(hooks: { resolve(specifier: string, context: object, next: Resolve): { url: string } }): void;
}

// Given as text, so that it survives bundling. Node runs it in a thread of its own.
const HOOKS = `
let port;
export function initialize(data) { port = data; }
export async function resolve(specifier, context, next) {
  const found = await next(specifier, context);
  port.postMessage(found.url);
  return found;
}`;

/** For each file, a time that is known to be before it was loaded. */
const loaded = new Map<string, number>();
let lastLook = performance.timeOrigin;
let takeImportedUrls: (() => string[]) | undefined;

/** The cache that `require` and the loader of TypeScript share. Native ES modules are not in it. */
export const requireCache = (): NodeJS.Dict<unknown> => createRequire(import.meta.url).cache;

/** From now on, `loadedFiles` knows of native ES modules too. */
export function followNativeImports(): void {
  if (takeImportedUrls) return;
  const urls: string[] = [];
  const { registerHooks } = Module as InThreadHooks;
  if (registerHooks) {
    registerHooks({
      resolve(specifier, context, next) {
        const found = next(specifier, context);
        urls.push(found.url);
        return found;
      },
    });
    takeImportedUrls = () => urls.splice(0);
    return;
  }
  // Node 20 has only this older form, which later versions deprecate.
  const { port1, port2 } = new MessageChannel();
  Module.register(`data:text/javascript,${encodeURIComponent(HOOKS)}`, { data: port2, transferList: [port2] });
  takeImportedUrls = () => {
    for (let next = receiveMessageOnPort(port1); next; next = receiveMessageOnPort(port1)) urls.push(next.message);
    return urls.splice(0);
  };
}

/** Every file that has been loaded as a module, with a time before its loading, in milliseconds since 1970. */
export function loadedFiles(): ReadonlyMap<string, number> {
  const native = (takeImportedUrls?.() ?? []).filter((url) => url.startsWith("file:")).map((url) => fileURLToPath(url));
  for (const path of [...native, ...Object.keys(requireCache())]) if (!loaded.has(path)) loaded.set(path, lastLook);
  lastLook = Date.now();
  return loaded;
}
