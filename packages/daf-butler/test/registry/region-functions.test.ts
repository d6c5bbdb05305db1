import { expect, it } from "vitest";
import { Butler, regionFromPos } from "../../src/index.ts";

// Tract 0 starts 1.5 degrees east of (10, 0). Tract 1 is a diamond, whose bounding box has empty corners.
const TRACTS = ["11.5 -0.1 11.7 -0.1 11.7 0.1 11.5 0.1", "19 0 20 -1 21 0 20 1"];

it.each([
  ["CIRCLE(10, 0, 1.49)", []],
  ["CIRCLE(10, 0, 1.51)", [0]],
  ["REGION('CIRCLE 10 0 1.49')", []],
  ["REGION('CIRCLE 10 0 1.51')", [0]],
  ["BOX(10, 0, 2.98, 1)", []],
  ["BOX(10, 0, 3.02, 1)", [0]],
  ["BOX(20.8, 0.8, 0.2, 0.2)", []],
  ["BOX(20.5, 0.5, 0.2, 0.2)", [1]],
  ["REGION('RANGE 20.7 20.9 0.7 0.9')", []],
  ["POLYGON(20.7, 0.7, 20.9, 0.7, 20.8, 0.9)", []],
  ["POINT(20.49, 0.49)", [1]],
  ["POINT(20.51, 0.51)", []],
])("%s overlaps the tracts %j", async (region, expected) => {
  await using butler = await Butler.inMemory();
  await butler.registry.insertDimensionData("skymap", [{ name: "s", hash: Uint8Array.of(1) }]);
  const records = TRACTS.map((corners, id) => ({ skymap: "s", id, region: regionFromPos(`POLYGON ${corners}`) }));
  await butler.registry.insertDimensionData("tract", records);
  const found = await butler.queryDataIds("tract", { where: `skymap = 's' AND tract.region OVERLAPS ${region}` });
  expect(found.map((dataId) => dataId.get("tract"))).toEqual(expected);
});
