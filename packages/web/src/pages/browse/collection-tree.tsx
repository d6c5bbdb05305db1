import { useMemo, useState } from "preact/hooks";
import { formatCount } from "../../shared/format.ts";
import { Button, type Child, Filter, Note } from "../parts/pieces.tsx";
import { hashOf } from "./address.ts";
import { breakable, kindBadge } from "./pieces.tsx";
import type { CollectionEntry } from "./protocol.ts";

const MOST_SHOWN = 300;

interface BranchProps {
  readonly byName: ReadonlyMap<string, CollectionEntry>;
  readonly name: string;
  readonly selected: string | undefined;
  readonly startsOpen?: boolean;
}

function Branch({ byName, name, selected, startsOpen = false }: BranchProps): Child {
  const [isOpen, setOpen] = useState(startsOpen);
  const { type, children } = byName.get(name)!;
  const members = isOpen && children.map((child) => <Branch key={child} {...{ byName, selected }} name={child} />);
  return (
    <li>
      {children.length > 0 && (
        <Button
          class="twisty"
          aria-label={`Members of ${name}`}
          aria-expanded={isOpen}
          onClick={() => setOpen(!isOpen)}
        />
      )}
      <a href={hashOf({ in: name })} data-name={name} aria-current={name === selected}>
        <span class="grow">{breakable(name)}</span>
        {kindBadge(type)}
      </a>
      {members && <ol class="plain">{members}</ol>}
    </li>
  );
}

/** The tree of collections. Each chain lists its members in search order, and they are not repeated at the top level. */
export function CollectionTree({
  collections,
  selected,
}: {
  collections: readonly CollectionEntry[];
  selected: string | undefined;
}): Child {
  const [text, setText] = useState("");
  const byName = useMemo(() => new Map(collections.map((collection) => [collection.name, collection])), [collections]);
  const inChains = new Set(collections.flatMap(({ children }) => children));
  const wanted = text.trim().toLowerCase();
  const found = [...byName.keys()].filter((name) =>
    wanted ? name.toLowerCase().includes(wanted) : !inChains.has(name),
  );
  const startsOpen = !wanted && collections.length <= 40;
  return (
    <div class="card">
      <header class="toolbar">
        <h2 class="grow">Collections</h2>
        <Filter label="Filter the collections" value={text} onType={setText} />
      </header>
      <div class="tree">
        <ul class="plain" key={wanted}>
          {!wanted && (
            <li>
              <a href={hashOf({})} aria-current={selected === undefined}>
                All collections
              </a>
            </li>
          )}
          {found.slice(0, MOST_SHOWN).map((name) => (
            <Branch key={name} {...{ byName, name, selected, startsOpen }} />
          ))}
        </ul>
        {found.length > MOST_SHOWN && <Note>{formatCount(found.length - MOST_SHOWN)} more. Filter to find them.</Note>}
        {found.length === 0 && <Note>None matches.</Note>}
      </div>
    </div>
  );
}
