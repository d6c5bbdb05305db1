import { renderPreview } from "@skybutler/analysis-tools";
import { type Butler, type DatasetRef, isButlerError } from "@skybutler/daf-butler";
import { type Content, Html, html } from "../shared/html.ts";
import { shrinkPng } from "./shrink-png.ts";

export interface Picture {
  readonly png: Uint8Array;
  /** Its size, and the colours of its mask. */
  readonly note?: Content;
}

/** How large a picture may be. A PNG is limited by its bytes, and a FITS image by its pixels. */
export interface PictureLimits {
  readonly bytes: number;
  readonly longestSide: number;
}

export async function fittedPng(bytes: Uint8Array, limits: PictureLimits): Promise<Picture | undefined> {
  const factor = Math.ceil(Math.sqrt(bytes.length / limits.bytes));
  const png = factor > 1 ? await shrinkPng(bytes, factor) : bytes;
  return png && { png, note: factor > 1 && `binned ${factor} × ${factor}` };
}

/** A picture of a dataset, if it is an image that can be read. */
export async function pictureOf(butler: Butler, ref: DatasetRef, limits: PictureLimits): Promise<Picture | undefined> {
  try {
    const source = await butler.openSource(ref);
    if (/\.png$/i.test(source.uri)) return await fittedPng(await source.read(), limits);
    if (!/\.(fits?|fts|fz)(\.gz|\.fz)?$/i.test(source.uri)) return undefined;
    const { png, width, height, planes } = await renderPreview(source, { longestSide: limits.longestSide });
    const legend = planes.map(
      ({ name, color, isDrawn }) => isDrawn && html` <span class="outcome" style="--tone:${color}">${name}</span>`,
    );
    return { png, note: html`${width} × ${height}${legend}` };
  } catch (error) {
    // A FITS table, or a file that has been pruned since.
    if (isButlerError(error)) return undefined;
    throw error;
  }
}

/** The page's script enlarges a picture that is clicked. */
export function figure({ png, note }: Picture, description: string, caption: Content): Html {
  const data = Buffer.from(png.buffer, png.byteOffset, png.length).toString("base64");
  // Base64 needs no escaping, and searching megabytes of it for what does would take a while.
  return html`<figure class="picture"><button type="button" title="Enlarge"><img src="data:image/png;base64,${new Html(data)}" alt="${description}"></button>
<figcaption>${caption} <span class="muted">${note}</span></figcaption></figure>`;
}
