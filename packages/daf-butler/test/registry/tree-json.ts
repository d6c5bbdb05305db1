// A bound query as JSON. The tree is plain data but for dimensions, which go by name, and values that JSON lacks.
import { decodeRegion } from "../../src/geometry/decode.ts";
import type { Region } from "../../src/geometry/region.ts";
import type { DimensionElement } from "../../src/model/dimensions/element.ts";
import type { DimensionGroup } from "../../src/model/dimensions/group.ts";
import type { DimensionUniverse } from "../../src/model/dimensions/universe.ts";
import type { BoundQuery } from "../../src/query/tree.ts";
import { fromHex, toHex } from "../../src/support/bytes.ts";
import { Timespan } from "../../src/time/timespan.ts";

type Tagged = { readonly $: string; readonly value: never };

function encode(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return { $: "bigint", value: String(value) };
  if (typeof value === "number" && !Number.isFinite(value)) return { $: "float", value: String(value) };
  return value;
}

function plain(node: unknown): unknown {
  if (typeof node !== "object" || node === null) return node;
  if (Array.isArray(node)) return node.map(plain);
  if (node instanceof Uint8Array) return { $: "bytes", value: toHex(node) };
  if ("nsec" in node) return { $: "timespan", value: (node as Timespan).nsec };
  if ("encode" in node) return { $: "region", value: toHex((node as Region).encode()) };
  const entries = Object.entries(node).map(([key, value]) => {
    if (key === "element") return [key, { $: key, value: (value as DimensionElement).name }];
    return [key, key === "dimensions" ? { $: key, value: (value as DimensionGroup).names } : plain(value)];
  });
  return Object.fromEntries(entries);
}

export function boundQueryToJson(query: BoundQuery): string {
  return JSON.stringify(plain(query), encode);
}

/** The reverse of `boundQueryToJson`. It trusts the text's shape. */
export function boundQueryFromJson(text: string, universe: DimensionUniverse): BoundQuery {
  const decoders: Readonly<Record<string, (value: never) => unknown>> = {
    bigint: BigInt,
    float: Number,
    bytes: fromHex,
    timespan: ([begin, end]: [bigint, bigint]) => Timespan.fromNsec(begin, end),
    region: (hex: string) => decodeRegion(fromHex(hex)),
    element: (name: string) => universe.element(name),
    dimensions: (names: string[]) => universe.conform(names),
  };
  return JSON.parse(text, (_key, node: Tagged | null) => (node?.$ ? decoders[node.$]!(node.value) : node));
}
