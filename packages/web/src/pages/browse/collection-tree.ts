import { formatCount } from "../../shared/format.ts";
import { type Child, element } from "../parts/dom.ts";
import { link } from "./address.ts";
import { breakable, kindBadge, note } from "./pieces.ts";
import type { CollectionEntry } from "./protocol.ts";

const MOST_SHOWN = 300;

export interface CollectionTree {
  readonly node: HTMLElement;
  mark(selected: string | undefined): void;
}

/**
 * The tree of collections. Each chain lists its members in search order, and they are not repeated at the top level.
 */
export function collectionTree(collections: readonly CollectionEntry[]): CollectionTree {
  const byName = new Map(collections.map((collection) => [collection.name, collection]));
  const inChains = new Set(collections.flatMap(({ children }) => children));
  const filter = element("input", { type: "search", placeholder: "Filter", "aria-label": "Filter the collections" });
  const tree = element("div", { class: "tree" });
  let current: string | undefined;

  function mark(selected: string | undefined): void {
    current = selected;
    for (const row of tree.querySelectorAll("a")) row.ariaCurrent = row.dataset.name === selected ? "true" : null;
  }

  function branch({ name, type, children }: CollectionEntry, isOpen: boolean): HTMLElement {
    const row = link({ in: name }, [element("span", { class: "grow" }, breakable(name)), kindBadge(type)], {
      "data-name": name,
    });
    if (children.length === 0) return element("li", {}, row);
    const members = element("ol", { class: "plain" });
    const toggle = element("button", { type: "button", class: "twisty", "aria-label": `Members of ${name}` });
    const setOpen = (open: boolean): void => {
      toggle.ariaExpanded = String(open);
      members.replaceChildren(...(open ? children.map((child) => branch(byName.get(child)!, false)) : []));
    };
    toggle.addEventListener("click", () => {
      setOpen(toggle.ariaExpanded !== "true");
      mark(current);
    });
    setOpen(isOpen);
    return element("li", {}, toggle, row, members);
  }

  function draw(): void {
    const wanted = filter.value.trim().toLowerCase();
    const found = collections.filter(({ name }) =>
      wanted ? name.toLowerCase().includes(wanted) : !inChains.has(name),
    );
    const isOpen = !wanted && collections.length <= 40;
    const more: Child =
      found.length > MOST_SHOWN && note(`${formatCount(found.length - MOST_SHOWN)} more. Filter to find them.`);
    const rows = found.slice(0, MOST_SHOWN).map((collection) => branch(collection, isOpen));
    const all = !wanted && element("li", {}, link({}, "All collections"));
    tree.replaceChildren(
      element("ul", { class: "plain" }, all, rows),
      more || "",
      rows.length > 0 ? "" : note("None matches."),
    );
    mark(current);
  }

  filter.addEventListener("input", draw);
  draw();
  const head = element("header", { class: "toolbar" }, element("h2", { class: "grow" }, "Collections"), filter);
  return { node: element("div", { class: "card" }, head, tree), mark };
}
