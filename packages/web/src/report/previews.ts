import { type Butler, formatDataId } from "@skybutler/daf-butler";
import { formatCount } from "../shared/format.ts";
import { type Html, html, section } from "../shared/html.ts";
import type { Model, Row } from "./model.ts";
import { figure, pictureOf } from "./pictures.ts";

const MOST_PREVIEWS = 24;
const MOST_OF_A_TYPE = 6;
const LIMITS = { bytes: 500_000, longestSide: 400 };

/** Evenly spaced, so that a sample does not show only the first visit. */
function spread<T>(items: readonly T[], count: number): T[] {
  return Array.from(
    { length: Math.min(count, items.length) },
    (_, at) => items[Math.floor((at * items.length) / Math.min(count, items.length))]!,
  );
}

const sourcesOf = ({ parents, info }: Row): Row[] => parents.filter((parent) => parent.info.dataId.equals(info.dataId));

function isOnlyOptional(tasks: Model["tasks"], type: string): boolean {
  const edges = tasks.flatMap(({ node }) => node.allInputs.filter((edge) => edge.parentDatasetTypeName === type));
  return edges.length > 0 && edges.every(({ deferQueryConstraint }) => deferQueryConstraint);
}

/**
 * A few images of each type, the pipeline's last results first. `shown` has the datasets that findings show, and
 * `hasPictures` tells whether they show any picture at all.
 */
export async function previews(
  { tasks, producers }: Model,
  butler: Butler,
  { shown, hasPictures }: { readonly shown: readonly string[]; readonly hasPictures: boolean },
): Promise<Html | undefined> {
  const repeated = new Set(shown.flatMap((id) => producers.get(id) ?? []).flatMap((row) => [row, ...sourcesOf(row)]));
  const groups: Html[] = [];
  let room = MOST_PREVIEWS;
  for (const { node, rows } of tasks.toReversed()) {
    for (const { connectionName, datasetTypeName: name, storageClass, isCalibration } of node.outputs.values()) {
      // A picture drawn from an image of the same data ID would only repeat that image's preview.
      const isDrawn = (row: Row): boolean =>
        storageClass === "PngImage" &&
        row.parents.length === 1 &&
        sourcesOf(row).length === 1 &&
        node.allInputs.every((edge) => edge.storageClass === "FitsImage");
      const ids = rows
        .filter((row) => !row.isOutdated && !repeated.has(row) && !isDrawn(row))
        .flatMap(({ info, reader }) =>
          (info.outputs[connectionName] ?? []).filter((id) => reader.graph.getDataset(id)?.produced),
        );
      // Where findings have put the results at the top, one picture will do for each step that they cannot do without.
      const most = hasPictures && !isCalibration ? Number(!isOnlyOptional(tasks, name)) : MOST_OF_A_TYPE;
      const figures: Html[] = [];
      const refs = await butler.registry.getDatasets(spread(ids, Math.min(room, most)));
      for (const ref of refs.sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id))) {
        const picture = await pictureOf(butler, ref, LIMITS);
        const dataId = formatDataId(ref.dataId, "words");
        const caption = html`<a href="#quantum-${producers.get(ref.id)!.index}">${dataId.replace(/^instrument=.*? (?=\w+=)/, "") || name}</a>`;
        if (picture) figures.push(figure(picture, `${name} ${dataId}`, caption));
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
