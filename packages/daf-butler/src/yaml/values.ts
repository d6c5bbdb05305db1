/** A value with an explicit tag, such as `!uuid` or `lsst.sphgeom.Circle`. */
export class YamlTagged {
  constructor(
    readonly tag: string,
    readonly value: unknown,
  ) {}
}

/** A number that is written as a float even when it is whole (`30.0`), for readers that tell the two apart. */
export class YamlFloat {
  constructor(readonly value: number) {}
}

/** Sets an own property, whatever its name: a key called `__proto__` is data like any other. */
export function setOwn(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== "__proto__") target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
