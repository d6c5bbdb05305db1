import { openFitsImage, renderThumbnail } from "@skybutler/analysis-tools";
import { type Butler, type DatasetRef, formatDataId, isButlerError } from "@skybutler/daf-butler";
import { formatCount } from "../shared/format.ts";
import { type Html, html, section } from "../shared/html.ts";
import type { Model, Row } from "./model.ts";

const MOST_PREVIEWS = 24;
const MOST_OF_A_TYPE = 6;
const LONGEST_SIDE = 400;
const LARGEST_PNG = 500_000;

type Picture = [png: Uint8Array, size: string] | undefined;

/** By dataset id, until a report takes them. */
const drawnAhead = new Map<string, Picture>();

/** Draws some of the previews that a later report will want, for a command that is waiting for its workers anyway. */
export async function drawAhead(butler: Butler, refs: readonly DatasetRef[]): Promise<void> {
  for (const ref of refs.slice(0, MOST_OF_A_TYPE)) {
    if (drawnAhead.size < MOST_PREVIEWS) drawnAhead.set(ref.id, await pictureOf(butler, ref));
  }
}

/** A PNG of a dataset and its size in words, if it is an image that can be read. */
async function pictureOf(butler: Butler, ref: DatasetRef): Promise<Picture> {
  try {
    const source = await butler.openSource(ref);
    if (/\.png$/i.test(source.uri)) return source.size <= LARGEST_PNG ? [await source.read(), "PNG"] : undefined;
    if (!/\.(fits?|fts|fz)(\.gz|\.fz)?$/i.test(source.uri)) return undefined;
    const image = await openFitsImage(source);
    return [await renderThumbnail(image, LONGEST_SIDE), `${image.width} × ${image.height}`];
  } catch (error) {
    // A FITS table, or a file that has been pruned since.
    if (isButlerError(error)) return undefined;
    throw error;
  }
}

/** Evenly spaced, so that a sample does not show only the first visit. */
function spread<T>(items: readonly T[], count: number): T[] {
  return Array.from(
    { length: Math.min(count, items.length) },
    (_, at) => items[Math.floor((at * items.length) / Math.min(count, items.length))]!,
  );
}

/** A few images of each type, the pipeline's last results first. */
export async function previews({ tasks, producers }: Model, butler: Butler): Promise<Html | undefined> {
  const groups: Html[] = [];
  let room = MOST_PREVIEWS;
  for (const { node, rows } of tasks.toReversed()) {
    for (const { connectionName, datasetTypeName: name, storageClass } of node.outputs.values()) {
      // A picture drawn from an image of the same data ID would only repeat that image's preview.
      const isDrawn = ({ parents, info }: Row): boolean =>
        storageClass === "PngImage" &&
        parents.length === 1 &&
        parents[0]!.info.dataId.equals(info.dataId) &&
        node.allInputs.every((edge) => edge.storageClass === "FitsImage");
      const ids = rows.flatMap((row) =>
        isDrawn(row)
          ? []
          : (row.info.outputs[connectionName] ?? []).filter((id) => row.reader.graph.getDataset(id)?.produced),
      );
      const figures: Html[] = [];
      const refs = await butler.registry.getDatasets(spread(ids, Math.min(room, MOST_OF_A_TYPE)));
      for (const ref of refs.sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id))) {
        const [png, size] = drawnAhead.get(ref.id) ?? (await pictureOf(butler, ref)) ?? [];
        drawnAhead.delete(ref.id);
        if (!png) continue;
        const dataId = formatDataId(ref.dataId, "words");
        figures.push(html`<figure><a href="#quantum-${producers.get(ref.id)!.index}"><img src="data:image/png;base64,${Buffer.from(png).toString("base64")}" alt="${name} ${dataId}"></a>
<figcaption>${dataId.replace(/^instrument=\S+ (?=\w+=)/, "")} <span class="muted">${size}</span></figcaption></figure>`);
      }
      if (figures.length === 0) continue;
      room -= figures.length;
      const share =
        figures.length < ids.length &&
        html` <span class="muted">${figures.length} of ${formatCount(ids.length)}</span>`;
      groups.push(html`<div><h3>${name}${share}</h3><div class="gallery">${figures}</div></div>`);
    }
  }
  return groups.length > 0
    ? section("images", "Images", "Each is stretched on its own.", html`<div class="galleries">${groups}</div>`)
    : undefined;
}
