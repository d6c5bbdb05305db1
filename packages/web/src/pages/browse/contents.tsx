import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { formatCount } from "../../shared/format.ts";
import { useLoad } from "../parts/hooks.ts";
import { type Column, PagedTable } from "../parts/paged-table.tsx";
import { type Child, Facts, Filter, Loaded, Note } from "../parts/pieces.tsx";
import { hashOf } from "./address.ts";
import { ask } from "./client.ts";
import { CollectionTree } from "./collection-tree.tsx";
import { breakable, Check, collectionLink, kindBadge, type ViewProps } from "./pieces.tsx";
import type { Catalogue, CollectionEntry, ElementEntry, Holdings, TypeEntry } from "./protocol.ts";

const collectionLinks = (names: readonly string[]): Child =>
  names.length > 0 && names.map((name, at) => [at > 0 && ", ", collectionLink(name)]);

function TypeTable({
  types,
  counts,
  collection,
}: {
  types: readonly TypeEntry[];
  counts: Holdings["counts"];
  collection: string | undefined;
}): Child {
  const held = types.filter(({ name }) => collection === undefined || counts.has(name));
  const routine = held.filter(({ isRoutine }) => isRoutine).length;
  const [[text, setText], [showsRoutine, setShowsRoutine]] = [useState(""), useState(routine === held.length)];
  const wanted = text.trim().toLowerCase();
  const isShown = ({ name, isRoutine }: TypeEntry): boolean =>
    wanted ? name.toLowerCase().includes(wanted) : showsRoutine || !isRoutine;
  const rows = useMemo(() => held.filter(isShown), [wanted, showsRoutine]);
  if (held.length === 0) return <Note>It holds no datasets.</Note>;
  const countOf = ({ name }: TypeEntry): number => counts.get(name) ?? 0;
  const columns: Column<TypeEntry>[] = [
    {
      title: "Name",
      key: ({ name }) => name,
      cell: ({ name }) => <a href={hashOf({ view: "search", of: name, in: collection })}>{name}</a>,
    },
    { title: "Datasets", isNumeric: true, key: countOf, cell: (type) => formatCount(countOf(type)) },
    { title: "Storage class", key: ({ storageClass }) => storageClass },
    {
      title: "Dimensions",
      key: ({ dimensions }) => dimensions.join(),
      cell: ({ dimensions, isCalibration }) => (
        <span class="muted">
          {dimensions.join(", ")} {isCalibration && kindBadge("CALIBRATION")}
        </span>
      ),
    },
  ];
  return (
    <>
      <header class="toolbar">
        <h2 class="grow">Dataset types</h2>
        {routine > 0 && (
          <Check isOn={showsRoutine} onFlip={setShowsRoutine}>{`Logs, metadata and configs (${routine})`}</Check>
        )}
        <Filter label="Filter the dataset types" value={text} onType={setText} />
      </header>
      <PagedTable label="Dataset types" columns={columns} rows={rows} />
    </>
  );
}

function collectionFacts(
  { collections }: Catalogue,
  { name, type, doc, children }: CollectionEntry,
  { governors }: Holdings,
): Child {
  const pairs: (readonly [string, Child])[] = [
    ["Searches", collectionLinks(children)],
    ["In chains", collectionLinks(collections.flatMap((other) => (other.children.includes(name) ? other.name : [])))],
    ...governors.map(([governor, values]) => [governor[0]!.toUpperCase() + governor.slice(1), values] as const),
    [
      "Validity",
      type === "CALIBRATION" && <a href={hashOf({ view: "calibrations", in: name })}>Show on a time line</a>,
    ],
  ];
  return (
    <div class="card">
      <h2>{[breakable(name), " ", kindBadge(type)]}</h2>
      {doc && <Note>{doc}</Note>}
      <Facts pairs={pairs} />
    </div>
  );
}

function DimensionTiles({ elements }: { elements: readonly ElementEntry[] }): Child {
  const held = elements.filter(({ hasRecords }) => hasRecords);
  const { value: counts } = useLoad(
    () =>
      ask(
        "recordCounts",
        held.map(({ name }) => name),
      ),
    [],
  );
  const tiles = held.map(({ name, doc }, at) => (
    <a key={name} href={hashOf({ view: "search", find: "records", of: name })} title={doc}>
      <b>{counts ? formatCount(counts[at]!) : "…"}</b>
      <span>{breakable(name)}</span>
    </a>
  ));
  return (
    <div class="card">
      <h2>Dimension records</h2>
      {tiles.length > 0 ? <div class="tiles">{tiles}</div> : <Note>There are none yet.</Note>}
    </div>
  );
}

/** The contents view: the tree of collections, beside what the chosen collection or the whole repository holds. */
export function Contents({ catalogue, address: { in: name } }: ViewProps): Child {
  const { collections, types, elements } = catalogue;
  const collection = collections.find((each) => each.name === name);
  const holdings = useLoad(() => ask("holdings", name), [name]);
  const details = useRef<HTMLDivElement>(null);
  // On a narrow screen the details are below the tree, where a change would go unseen.
  useLayoutEffect(() => {
    if (name !== undefined && holdings.value && details.current!.offsetLeft < 100) details.current!.scrollIntoView();
  }, [holdings]);
  const describe = (held: Holdings): Child => [
    collection && collectionFacts(catalogue, collection, held),
    types.length > 0 && (
      <div class="card">
        <TypeTable types={types} counts={held.counts} collection={name} />
      </div>
    ),
  ];
  return (
    <div>
      <p class="eyebrow">Repository</p>
      <h1>{document.title}</h1>
      <p class="lead">{`${formatCount(collections.length, "collection")} · ${formatCount(types.length, "dataset type")}`}</p>
      <div class={collections.length > 0 ? "contents" : ""}>
        {collections.length > 0 && <CollectionTree collections={collections} selected={name} />}
        <div ref={details}>
          <Loaded from={holdings} text="Counting…">
            {describe}
          </Loaded>
          {name === undefined && <DimensionTiles elements={elements} />}
        </div>
      </div>
    </div>
  );
}
