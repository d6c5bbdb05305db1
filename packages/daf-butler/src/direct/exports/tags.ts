// The YAML tags with which the Python Butler writes times, regions and ids.

import { decodeRegion } from "../../geometry/decode.ts";
import type { Region, RegionKind } from "../../geometry/region.ts";
import { parseDatasetId } from "../../model/datasets/dataset-id.ts";
import { fromHex, toHex } from "../../support/bytes.ts";
import { formatTime } from "../../time/convert.ts";
import { parseTime } from "../../time/parse.ts";
import { Timespan } from "../../time/timespan.ts";
import type { YamlOptions } from "../../yaml/builder.ts";
import { YamlTagged } from "../../yaml/values.ts";

const TIME = "!butler_time/tai/iso";
const TIMESPAN = "!lsst.daf.butler.Timespan";
const REGIONS: Readonly<Record<RegionKind, string>> = {
  polygon: "lsst.sphgeom.ConvexPolygon",
  circle: "lsst.sphgeom.Circle",
  box: "lsst.sphgeom.Box",
  ellipse: "lsst.sphgeom.Ellipse",
  union: "lsst.sphgeom.UnionRegion",
  intersection: "lsst.sphgeom.IntersectionRegion",
};

/** A span from the bounds in a file, where a missing one is open. */
export function timespanBetween(begin: unknown, end: unknown): Timespan {
  return new Timespan((begin ?? null) as bigint | null, (end ?? null) as bigint | null);
}

function readTimespan(value: unknown): Timespan {
  if (value === "EMPTY") return Timespan.empty();
  if (typeof value !== "object") throw new Error('A timespan is "EMPTY" or a mapping of begin and end');
  const { begin, end } = value as Record<string, unknown>;
  return timespanBetween(begin, end);
}

function readRegion(value: unknown): Region {
  const { encoded } = value as Record<string, unknown>;
  if (typeof encoded !== "string") throw new Error('A region needs "encoded", its bytes in hexadecimal');
  return decodeRegion(fromHex(encoded));
}

export function exportTags(): YamlOptions["tags"] {
  return {
    "!uuid": (text) => parseDatasetId(String(text)),
    [TIME]: (text) => parseTime(String(text), { scale: "tai" }),
    // The oldest files have plain timestamps, in UTC.
    "!!timestamp": (text) => parseTime(String(text)),
    [TIMESPAN]: readTimespan,
    ...Object.fromEntries(Object.values(REGIONS).map((tag) => [tag, readRegion])),
  };
}

export function taggedId(id: string): YamlTagged {
  return new YamlTagged("!uuid", id);
}

export function taggedTime(time: bigint | null): YamlTagged | null {
  return time === null ? null : new YamlTagged(TIME, formatTime(time, { precision: 9, separator: " " }));
}

export function taggedTimespan(span: Timespan): YamlTagged {
  return new YamlTagged(
    TIMESPAN,
    span.isEmpty ? "EMPTY" : { begin: taggedTime(span.begin), end: taggedTime(span.end) },
  );
}

export function taggedRegion(region: Region): YamlTagged {
  return new YamlTagged(REGIONS[region.kind], { encoded: toHex(region.encode()) });
}
