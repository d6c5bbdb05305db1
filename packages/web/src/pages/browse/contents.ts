import { formatCount } from "../../shared/format.ts";
import { type Child, element, facts } from "../parts/dom.ts";
import { type Column, PagedTable } from "../parts/paged-table.ts";
import { type Address, link, type View } from "./address.ts";
import { ask } from "./client.ts";
import { collectionTree } from "./collection-tree.ts";
import { breakable, kindBadge, later, note } from "./pieces.ts";
import type { Catalogue, CollectionEntry, ElementEntry, Holdings, TypeEntry } from "./protocol.ts";

const collectionLinks = (names: readonly string[]): Child =>
  names.map((name, at) => [at > 0 && ", ", link({ in: name }, breakable(name))]);

function typeTable(types: readonly TypeEntry[], { counts }: Holdings, collection: string | undefined): Child {
  const held = types.filter(({ name }) => collection === undefined || counts.has(name));
  if (held.length === 0) return note("It holds no datasets.");
  const countOf = ({ name }: TypeEntry): number => counts.get(name) ?? 0;
  const columns: Column<TypeEntry>[] = [
    {
      title: "Name",
      key: ({ name }) => name,
      cell: ({ name }) => link({ view: "search", of: name, in: collection }, name),
    },
    { title: "Datasets", isNumeric: true, key: countOf, cell: (type) => formatCount(countOf(type)) },
    { title: "Storage class", key: ({ storageClass }) => storageClass, cell: ({ storageClass }) => storageClass },
    {
      title: "Dimensions",
      key: ({ dimensions }) => dimensions.join(),
      cell: ({ dimensions, isCalibration }) => [
        element("span", { class: "muted" }, dimensions.join(", ")),
        isCalibration && [" ", kindBadge("CALIBRATION")],
      ],
    },
  ];
  const table = new PagedTable("Dataset types", columns);
  const filter = element("input", { type: "search", placeholder: "Filter", "aria-label": "Filter the dataset types" });
  const routine = element("input", { type: "checkbox" });
  const hidden = held.filter(({ isRoutine }) => isRoutine).length;
  routine.checked = hidden === held.length;
  const update = (): void => {
    const wanted = filter.value.trim().toLowerCase();
    table.show(
      held.filter(({ name, isRoutine }) =>
        wanted ? name.toLowerCase().includes(wanted) : routine.checked || !isRoutine,
      ),
    );
  };
  for (const control of [filter, routine]) control.addEventListener("input", update);
  update();
  const choice =
    hidden > 0 && element("label", { class: "check muted" }, routine, `Logs, metadata and configs (${hidden})`);
  return [
    element("header", { class: "toolbar" }, element("h2", { class: "grow" }, "Dataset types"), choice, filter),
    table.node,
  ];
}

function collectionFacts(
  { collections }: Catalogue,
  { name, type, doc, children }: CollectionEntry,
  { governors }: Holdings,
): Child {
  const parents = collections.flatMap((other) => (other.children.includes(name) ? other.name : []));
  const pairs: (readonly [string, Child])[] = [
    ["Searches", children.length > 0 && collectionLinks(children)],
    ["In chains", parents.length > 0 && collectionLinks(parents)],
    ...governors.map(([governor, values]) => [governor[0]!.toUpperCase() + governor.slice(1), values] as const),
    ["Validity", type === "CALIBRATION" && link({ view: "calibrations", in: name }, "Show on a time line")],
  ];
  return element(
    "div",
    { class: "card" },
    element("h2", {}, breakable(name), " ", kindBadge(type)),
    doc && note(doc),
    facts(pairs.filter(([, value]) => value)),
  );
}

function dimensionTiles(elements: readonly ElementEntry[]): Child {
  const tiles = elements.flatMap(({ name, doc, count }) =>
    count
      ? link(
          { view: "search", find: "records", of: name },
          [element("b", {}, formatCount(count)), element("span", {}, breakable(name))],
          { title: doc },
        )
      : [],
  );
  return element(
    "div",
    { class: "card" },
    element("h2", {}, "Dimension records"),
    tiles.length > 0 ? element("div", { class: "tiles" }, tiles) : note("There are none yet."),
  );
}

/** The contents view: the tree of collections, beside what the chosen collection or the whole repository holds. */
export function contentsView(catalogue: Catalogue): View {
  const { collections, types, elements } = catalogue;
  const tree = collectionTree(collections);
  const details = element("div");
  const lead = element(
    "p",
    { class: "lead" },
    `${formatCount(collections.length, "collection")} · ${formatCount(types.length, "dataset type")}`,
  );
  const node = element(
    "div",
    {},
    element("p", { class: "eyebrow" }, "Repository"),
    element("h1", {}, document.title),
    lead,
    element("div", { class: collections.length > 0 ? "contents" : "" }, collections.length > 0 && tree.node, details),
  );
  let shown: string | undefined | null = null;

  async function describe(name: string | undefined): Promise<Child> {
    const holdings = await ask("holdings", name);
    const collection = collections.find((each) => each.name === name);
    return [
      collection && collectionFacts(catalogue, collection, holdings),
      element("div", { class: "card" }, typeTable(types, holdings, name)),
    ];
  }

  function show({ in: name }: Address): void {
    if (name === shown) return;
    const isFirst = shown === null;
    shown = name;
    tree.mark(name);
    details.replaceChildren(
      types.length > 0 || name !== undefined ? later(describe(name), "Counting…") : "",
      element("div", {}, name === undefined && dimensionTiles(elements)),
    );
    // On a narrow screen the details are below the tree, where a change would go unseen.
    if (!isFirst && details.offsetTop > tree.node.offsetTop + 20) details.scrollIntoView();
  }

  return { node, show };
}
