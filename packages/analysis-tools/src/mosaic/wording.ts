// The lines that both a mosaic and its separate commands print.
import { counted } from "@skybutler/daf-butler/internal";
import type { ExportedHips } from "../hips/export.ts";
import { cellScale } from "../hips/level.ts";
import type { SkyMap } from "../skymap/sky-map.ts";
import type { ExportedCoadd } from "./export-coadds.ts";
import type { IngestedImages } from "./ingest.ts";

/** A size on the sky, given in arcseconds, in the unit that suits it. */
export function angleText(arcseconds: number): string {
  const [unit, size] = arcseconds < 60 ? ["arcsec", 1] : arcseconds < 3600 ? ["arcmin", 60] : ["deg", 3600];
  return `${Number((arcseconds / size).toPrecision(3))} ${unit}`;
}

export function describeImageIngest({ added, known, renewed, replaced }: IngestedImages, run: string): string {
  const parts = [
    `Ingested ${counted(added, "new image")} into ${run}`,
    known > 0 && `${known} ${known === 1 ? "was" : "were"} there already`,
    renewed > 0 && `took in ${renewed} again whose copy was missing, damaged or outdated`,
    replaced > 0 && `moved ${counted(replaced, "older version")} to ${run}/replaced`,
  ];
  return `${parts.filter(Boolean).join("; ")}.`;
}

export function describeSkyMap(name: string, { tracts, pixelScale }: SkyMap, isNew: boolean): string {
  const layout = `${counted(tracts.length, "tract")}, with pixels of ${angleText(pixelScale)}`;
  return `${isNew ? "Registered" : "The repository already has"} the skymap ${name}: ${layout}.`;
}

export function describeCoadd({ path, width, height, isNew }: ExportedCoadd): string {
  return `${isNew ? "Wrote" : "Up to date:"} ${path}, ${width} x ${height} pixels.`;
}

export function describeHips(hips: ExportedHips): string {
  const colors = hips.bands.length > 1 ? `, ${hips.bands.join(", ")} from red to blue` : "";
  return (
    `${hips.isNew ? "Wrote" : "Up to date:"} ${hips.path}, ${counted(hips.tiles, "tile")} of order ${hips.hipsOrder} ` +
    `with pixels of ${angleText(cellScale(hips))}${colors}.`
  );
}
