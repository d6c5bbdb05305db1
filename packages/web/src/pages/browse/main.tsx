import { render } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { useHash, useLoad } from "../parts/hooks.ts";
import { type Child, Loaded, ThemeButton } from "../parts/pieces.tsx";
import { type Address, hashOf, parseAddress } from "./address.ts";
import { Calibrations } from "./calibrations.tsx";
import { ask } from "./client.ts";
import { Contents } from "./contents.tsx";
import { DatasetDialog } from "./dataset.tsx";
import { Search } from "./search.tsx";

const VIEWS = new Map([
  ["", { title: "Contents", View: Contents }],
  ["search", { title: "Search", View: Search }],
  ["calibrations", { title: "Calibrations", View: Calibrations }],
]);

function useAddress(): [address: Address, view: string] {
  const address = parseAddress(useHash());
  return [address, VIEWS.has(address.view ?? "") ? (address.view ?? "") : ""];
}

/** Each tab links to the state in which its view was left. */
function Tabs(): Child {
  const [address, current] = useAddress();
  const left = useRef(new Map<string, Address>()).current;
  if (current) left.set(current, { ...address, dataset: undefined, row: undefined });
  return Array.from(VIEWS, ([view, { title }]) => (
    <a key={view} href={hashOf(left.get(view) ?? { view })} aria-current={view === current && "page"}>
      {title}
    </a>
  ));
}

function Page(): Child {
  const [address, view] = useAddress();
  const { View } = VIEWS.get(view)!;
  const loading = useLoad(() => ask("catalogue"), []);
  useLayoutEffect(() => void scrollTo(0, 0), [view]);
  if (loading.value ?? loading.error) document.body.dataset.ready = "";
  // The search shows its datasets itself, since it can step from one to the next.
  return (
    <Loaded from={loading} text="Loading the registry…">
      {(catalogue) => [
        <View catalogue={catalogue} address={address} />,
        View !== Search && <DatasetDialog id={address.dataset} />,
      ]}
    </Loaded>
  );
}

const main = document.querySelector("main")!;
main.replaceChildren();
render(<Page />, main);
render(<Tabs />, document.querySelector(".top nav")!);
render(<ThemeButton />, document.querySelector(".top")!.appendChild(document.createElement("div")));
