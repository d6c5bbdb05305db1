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
