import type { GraphArchive } from "../archive/archive.ts";
import { InvalidGraphFileError } from "../contents/errors.ts";
import { FORMAT_VERSION, type HeaderJson } from "../contents/header.ts";

/** What a file of each type is, and what to do on being given the other. */
const WANTED = {
  predicted: 'a plan. Use the file that "pipetask qgraph" wrote.',
  provenance:
    "the provenance of a run. Give the repository and the run instead, " +
    'or after batch jobs make the file with "butler aggregate-graph -o".',
} as const;

/** The header of a `.qg` file, which must be of the type wanted and of a version that this release reads. */
export async function readArchiveHeader(
  archive: GraphArchive,
  name: string,
  type: keyof typeof WANTED,
): Promise<HeaderJson> {
  if (!archive.has("header")) throw new InvalidGraphFileError(`${name} is a zip archive, but not a quantum graph.`);
  const header = (await archive.document("header")) as HeaderJson;
  if (header.graph_type !== type)
    throw new InvalidGraphFileError(`${name} is a ${header.graph_type} graph, not ${WANTED[type]}`);
  if (header.version > FORMAT_VERSION) {
    throw new InvalidGraphFileError(
      `${name} has format version ${header.version}; this release reads up to ${FORMAT_VERSION}.`,
    );
  }
  return header;
}
