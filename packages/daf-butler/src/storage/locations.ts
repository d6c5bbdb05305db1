import { InvalidArgumentError, isButlerError } from "../support/errors.ts";
import { absolutePath, environmentVariable, fileUri, realEntry, realPath } from "./local.ts";

const SCHEME = /^([a-z][a-z0-9+.-]+):\/\//i;

/** A URL's scheme, user, host and the rest. `URL` cannot parse these, since a Ceph bucket is named `tenant:bucket`. */
const PARTS = /^([a-z][a-z0-9+.-]+):\/\/(?:([^/?#]*)@)?([^/?#]*)(.*)$/is;

const TIDY = /^[\w-][\w.-]*(?:\/[\w-][\w.-]*)*$/;

export const schemeOf = (location: string): string | undefined => SCHEME.exec(location)?.[1]?.toLowerCase();
export const isLocal = (location: string): boolean => !SCHEME.test(location);
export const isAbsolute = (path: string): boolean => /^(\/|file:|[a-z]:[\\/])/i.test(path) || SCHEME.test(path);

const isS3 = (location: string): boolean => schemeOf(location) === "s3";
const escapePath = (path: string): string => encodeURI(path).replace(/[#?]/g, (sign) => encodeURIComponent(sign));

/** An S3 location spells its key as it is, while a URI escapes it, as Python Butler's do. */
function withPlainKey(uri: string): string {
  try {
    return isS3(uri) ? decodeURIComponent(uri) : uri;
  } catch {
    return uri;
  }
}

/** Adds the steps of a relative path to those of a folder, following `.` and `..`. */
function followSteps(folder: readonly string[], path: string): string[] {
  const steps = [...folder];
  for (const step of path.split("/")) {
    if (step === "..") steps.pop();
    else if (step !== "." && step !== "") steps.push(step);
  }
  return steps;
}

function resolveRemote(path: string, base: string): string {
  // Without "./", a name such as "12:30.fits" or "raw:1.fits" could pass for a URL.
  if (!isS3(base)) return toLocation(new URL(`./${escapePath(path)}`, `${base}/`).href);
  const [scheme, , bucket, ...folder] = base.split("/");
  return [scheme, "", bucket, ...followSteps(folder, path)].join("/");
}

/** A user's path or URL as a location: an absolute local path, or a URL of another scheme, with no final slash. */
export function toLocation(path: string, base?: string): string {
  if (path.includes("\0")) throw new InvalidArgumentError(`${JSON.stringify(path)} holds a NUL, which no path can.`);
  if (SCHEME.test(path) && !path.startsWith("file:")) return withPlainKey(path.replace(/\/+$/, ""));
  if (base !== undefined && !isLocal(base) && !isAbsolute(path)) return resolveRemote(path, base);
  try {
    return absolutePath(path, base !== undefined && isLocal(base) ? base : undefined);
  } catch (cause) {
    if (isButlerError(cause) || !path.startsWith("file:")) throw cause;
    const advice = 'Write "%" as "%25", and no host name, or give the plain path.';
    throw new InvalidArgumentError(`${path} is not the URI of a local file. ${advice}`, { cause });
  }
}

export const toUri = (location: string): string =>
  isLocal(location) ? fileUri(location) : isS3(location) ? escapePath(location) : location;
export const folderOf = (location: string): string => location.slice(0, location.lastIndexOf("/")) || "/";
export const joinLocation = (folder: string, path: string): string => `${folder === "/" ? "" : folder}/${path}`;

/** A web address without its query, which is no part of a file's name and may hold a signature. */
export const withoutQuery = (location: string): string =>
  /^https?:\/\//i.test(location) ? location.replace(/\?.*/s, "") : location;

export function nameOf(location: string): string {
  const path = withoutQuery(location);
  return path.slice(path.lastIndexOf("/") + 1);
}

/**
 * One spelling for all the locations that may name the same remote object: it has no profile, user or password, and
 * no empty, `.` or `..` steps, which some servers follow. A local path is returned as it is.
 *
 * Use it to decide what must not be deleted or overwritten, and never to reach a file: two profiles may lead to
 * different services that each have a bucket of this name.
 */
export function canonicalLocation(location: string): string {
  const [, scheme, , host, rest] = PARTS.exec(location) ?? [];
  if (scheme === undefined) return location;
  return [`${scheme}://${host}`.toLowerCase(), ...followSteps([], rest!)].join("/");
}

/** The variable that names an S3 profile's service, and its value. The names are those that Python Butler reads. */
export function endpointSetting(profile: string | undefined): [variable: string, value: string | undefined] {
  const own = `LSST_RESOURCES_S3_PROFILE_${profile}`;
  const variable = profile !== undefined && environmentVariable(own) ? own : "S3_ENDPOINT_URL";
  return [variable, environmentVariable(variable)];
}

/** A remote location with the service that it leads to in place of its profile, user and password. */
function onService(location: string): string {
  const [, scheme, user, host, rest] = PARTS.exec(location)!;
  // Where no variable names the service, the AWS configuration may give each profile another.
  const endpoint = isS3(location) ? (endpointSetting(user)[1] ?? `profile ${user ?? ""}`) : "";
  return `${canonicalLocation(endpoint)} ${scheme!.toLowerCase()}://${host}${rest}`;
}

/** Whether two locations differ at most in the profile, user or password by which they reach one service. */
export const isSameLocation = (a: string, b: string): boolean =>
  a === b || (!isLocal(a) && !isLocal(b) && onService(a) === onService(b));

/** The path of `location` within `folder`, if it is there, whichever profile, user or password each is spelt with. */
export function relativeTo(location: string, folder: string): string | undefined {
  const prefix = joinLocation(folder, "");
  if (location.startsWith(prefix)) return location.slice(prefix.length);
  if (isLocal(location) || isLocal(folder)) return undefined;
  const [file, start] = [onService(location), onService(prefix)];
  return file.startsWith(start) ? file.slice(start.length) : undefined;
}

/** Whether the entry at `location` is really within `folder`, once the symbolic links on the way are followed. */
export function isInside(location: string, folder: string): boolean {
  const [entry, within] =
    isLocal(location) && isLocal(folder) ? [realEntry(location), realPath(folder)] : [location, folder];
  return relativeTo(entry, within) !== undefined;
}

/**
 * Where to write a tidy relative path in a folder that a user has named.
 *
 * @throws InvalidArgumentError if a symbolic link there would lead the write elsewhere.
 */
export function destinationIn(folder: string, path: string): string {
  const target = joinLocation(folder, path);
  if (isInside(target, folder)) return target;
  throw new InvalidArgumentError(
    `A symbolic link leads ${target} out of its folder, to ${realEntry(target)}. Remove the link, or name another folder.`,
  );
}

/** The extension, with its dot. That of a compressed file includes the one before, as in `.fits.gz`. */
export function extensionOf(location: string): string {
  return /(\.[^./]+)?\.(gz|bz2|xz|fz)$|\.[^./]+$/.exec(nameOf(location))?.[0] ?? "";
}

/**
 * Tidies a relative path, and refuses one that would lead out of its folder.
 *
 * @throws InvalidArgumentError
 */
export function containedPath(path: string, origin: string): string {
  if (TIDY.test(path)) return path;
  const kept: string[] = [];
  for (const part of path.split(/[/\\]/)) {
    if (part === "" || part === ".") continue;
    if (part.includes("\0") || (part === ".." && kept.length === 0)) {
      throw new InvalidArgumentError(
        `${origin} gives the path ${JSON.stringify(path)}, which leads out of its folder.`,
      );
    }
    if (part === "..") kept.pop();
    else kept.push(part);
  }
  if (kept.length === 0) throw new InvalidArgumentError(`${origin} gives an empty file name.`);
  return kept.join("/");
}
