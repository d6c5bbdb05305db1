import { formatCount, formatSize } from "../../shared/format.ts";
import { button, type Child, element, select } from "../parts/dom.ts";
import { logView } from "../parts/lists.ts";
import { VirtualTable } from "../parts/virtual-table.ts";
import { ask } from "./client.ts";
import { fold, later, note } from "./pieces.ts";
import type { DatasetFacts, Shown } from "./protocol.ts";

const releases: (() => void)[] = [];
let generation = 0;

/** Frees the memory of earlier previews, both here and in the worker. */
export function releasePreviews(): void {
  generation++;
  for (const release of releases.splice(0)) release();
}

const textView = (text: string, className = ""): HTMLElement =>
  element("pre", { class: `log ${className}`, tabindex: "0" }, text);

function draw(
  shown: Shown,
  name: string,
  onRelease: (release: () => void) => void,
  insist: () => void,
): [view: Child, caption?: string] {
  switch (shown.kind) {
    case "image": {
      const url = URL.createObjectURL(shown.picture);
      const image = element("img", { src: url, alt: name });
      // Enlarged pixels stay squares, but a reduction must average them.
      image.addEventListener("load", () =>
        image.classList.toggle(
          "enlarged",
          2 * image.naturalHeight <= image.height && 2 * image.naturalWidth <= image.width,
        ),
      );
      const revoke = (): void => URL.revokeObjectURL(url);
      onRelease(() => void image.decode().then(revoke, revoke));
      return [image, shown.caption];
    }
    case "table": {
      const { handle, length, columns } = shown.table;
      onRelease(() => void ask("forgetTable", handle).catch(() => {}));
      const table = new VirtualTable({
        ...shown.table,
        label: name,
        fetch: (order, start, count) => ask("rowsOf", handle, order, start, count),
      });
      return [table.node, `${formatCount(length, "row")}, ${formatCount(columns.length, "column")}`];
    }
    case "text":
      return [textView(shown.text)];
    case "log":
      return [logView(shown.log)];
    case "large":
      return [element("div", { class: "empty" }, note("This file is large."), button("Load the preview", insist))];
    case "none":
      return [element("div", { class: "empty" }, note(shown.reason))];
  }
}

/** What a dataset's file holds, with a choice of its parts. */
export function previewOf({ id, type, dataId }: DatasetFacts): HTMLElement {
  const node = element("div", { class: "preview" });

  async function load(wanted: number | undefined, mayBeLarge: boolean): Promise<Child> {
    const turn = generation;
    const { shown, file, parts = [], part, header } = await ask("preview", id, wanted, mayBeLarge);
    const onRelease = (release: () => void): void => void (turn === generation ? releases.push(release) : release());
    const [view, caption] = draw(shown, `${type} ${dataId}`, onRelease, () => replace(wanted, true));
    const choice = select(
      "Part of the file",
      parts.map((name, at) => [String(at), name]),
    );
    choice.value = String(part);
    choice.addEventListener("change", () => replace(Number(choice.value), true));
    if (wanted !== undefined) requestAnimationFrame(() => choice.focus());
    const size = file && formatSize(file.size);
    const download = file?.url
      ? element("a", { href: file.url, download: file.name, title: file.name }, `Download (${size})`)
      : size;
    return [
      view,
      element(
        "div",
        { class: "toolbar small" },
        parts.length > 1 && choice,
        element("span", { class: "muted grow" }, caption),
        download,
      ),
      header !== undefined && fold("FITS header", () => textView(header, "cards")),
    ];
  }

  function replace(part: number | undefined, mayBeLarge: boolean): void {
    releasePreviews();
    node.replaceChildren(later(load(part, mayBeLarge)));
  }

  replace(undefined, false);
  return node;
}
