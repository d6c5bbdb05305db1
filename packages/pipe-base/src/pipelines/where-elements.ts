import type { DimensionUniverse, Expression } from "@skybutler/daf-butler";
import { childrenOf } from "@skybutler/daf-butler/internal";

/** The elements that an expression names, with or without a field. */
export function elementsIn(node: Expression, universe: DimensionUniverse): string[] {
  if (node.kind !== "identifier") return childrenOf(node).flatMap((child) => elementsIn(child, universe));
  return [node.name.split(".")[0]!.toLowerCase()].filter((name) => universe.has(name));
}
