/** A repository's own files, which usually share the datastore's root. No dataset may replace or delete one. */
export const RESERVED: RegExp = /^(butler\.yaml|gen3\.sqlite3[^/]*)$/i;

export interface NewFile {
  /** Within the datastore. */
  readonly path: string;
  readonly datasetId: string;
}

/** The path with the dataset's id in its name, before the extension. */
export const withIdInName = <T extends NewFile>(file: T): T => ({
  ...file,
  path: file.path.replace(/(\.[^/]*)?$/, (extension) => `_${file.datasetId}${extension}`),
});

/**
 * Gives new files paths that no other dataset has. Data IDs that differ only in characters that a template replaces,
 * or in a dimension that it leaves out, would share a file; the later one gets its id in its name.
 *
 * @param recorded Tells which of some paths have records.
 * @param chosen The paths of files that have no records yet, in lower case, since some disks do not tell cases apart.
 * Those that are chosen here are added to it.
 */
export async function withFreePaths<T extends NewFile>(
  files: readonly T[],
  recorded: (paths: readonly string[]) => Promise<ReadonlySet<string>>,
  chosen: Set<string> = new Set(),
): Promise<T[]> {
  const placed = [...files];
  for (let unsettled = [...files.keys()]; unsettled.length > 0; ) {
    // Paths are reserved before the question is asked, since other calls may choose theirs while it is answered.
    const clashing = new Set<number>();
    for (const at of unsettled) {
      const { path } = placed[at]!;
      if (chosen.has(path.toLowerCase()) || RESERVED.test(path)) clashing.add(at);
      chosen.add(path.toLowerCase());
    }
    const taken = await recorded(unsettled.map((at) => placed[at]!.path));
    unsettled = unsettled.filter((at) => clashing.has(at) || taken.has(placed[at]!.path));
    for (const at of unsettled) placed[at] = withIdInName(placed[at]!);
  }
  return placed;
}
