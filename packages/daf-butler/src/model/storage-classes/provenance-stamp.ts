// The `LSST.BUTLER.*` keys in which Python Butler tells, inside a file, which dataset it is and what it was made from.

import { withTypesOf } from "../../support/source-types.ts";
import type { DatasetRef } from "../datasets/dataset-ref.ts";
import type { DatasetProvenance } from "./formatter.ts";

const PREFIX = "LSST.BUTLER.";
/** As in Python, the inputs are only counted if there are more than this. */
const MOST_INPUTS = 2000;

type Meta = Readonly<Record<string, unknown>>;

/** The metadata without the stamp of an earlier dataset, which is untrue of a new one. */
export function withoutStamp(meta: Meta): Meta {
  return withTypesOf(meta, Object.fromEntries(Object.entries(meta).filter(([key]) => !key.startsWith(PREFIX))));
}

export function withStamp(
  meta: Meta,
  ref: DatasetRef,
  { quantumId, inputs }: DatasetProvenance = { inputs: [] },
): Meta {
  const identity = ({ id, run, datasetType }: DatasetRef, prefix: string): [string, unknown][] => [
    [`${prefix}ID`, id],
    [`${prefix}RUN`, run],
    [`${prefix}DATASETTYPE`, datasetType.name],
  ];
  const stamp = [
    ...identity(ref, ""),
    ...ref.dataId.dimensions.required.toSorted().map((name) => [`DATAID.${name.toUpperCase()}`, ref.dataId.get(name)]),
    ...(quantumId === undefined ? [] : [["QUANTUM", quantumId]]),
    ["N_INPUTS", inputs.length],
    ...(inputs.length > MOST_INPUTS ? [] : inputs).flatMap((input, at) => identity(input, `INPUT.${at}.`)),
  ];
  return Object.assign(withoutStamp(meta), Object.fromEntries(stamp.map(([key, value]) => [PREFIX + key, value])));
}
