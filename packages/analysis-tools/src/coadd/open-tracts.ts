import type { DeferredDatasetHandle } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import type { FitsImage, ImageRows } from "../fits/image.ts";
import { openFitsImage } from "../fits/read.ts";
import { joinPieces } from "./pieces.ts";

export interface TractImage {
  readonly skymap: string;
  readonly tract: number;
  readonly band: string;
  /** The coadds of its patches as one image. */
  readonly image: ImageRows;
  /** The ids of those datasets. */
  readonly ids: readonly string[];
}

/** Joins coadds by tract and band, reading only their headers. The order does not depend on that of `handles`. */
export async function openTracts(handles: readonly DeferredDatasetHandle<FitsImage>[]): Promise<TractImage[]> {
  const byPatch = handles.toSorted((a, b) => Number(a.dataId.get("patch")) - Number(b.dataId.get("patch")));
  const groups = groupBy(byPatch, ({ dataId }) =>
    JSON.stringify(["band", "skymap", "tract"].map((name) => String(dataId.get(name)).padStart(9))),
  );
  const tracts: TractImage[] = [];
  for (const key of [...groups.keys()].sort()) {
    const group = groups.get(key)!;
    const pieces: ImageRows[] = [];
    for (const handle of group) pieces.push(await openFitsImage(await handle.openSource()));
    const { dataId } = group[0]!;
    const names = {
      skymap: String(dataId.get("skymap")),
      tract: Number(dataId.get("tract")),
      band: String(dataId.get("band")),
    };
    tracts.push({ ...names, image: joinPieces(pieces), ids: group.map(({ ref }) => ref.id) });
  }
  return tracts;
}
