import { themeButton } from "../parts/dom.ts";
import { currentAddress, hashOf, link, type View } from "./address.ts";
import { calibrationsView } from "./calibrations.ts";
import { ask } from "./client.ts";
import { contentsView } from "./contents.ts";
import { datasetDialog } from "./dataset.ts";
import { problem, waitingNote } from "./pieces.ts";
import { searchView } from "./search.ts";

const VIEWS = new Map([
  ["", { title: "Contents", make: contentsView }],
  ["search", { title: "Search", make: searchView }],
  ["calibrations", { title: "Calibrations", make: calibrationsView }],
]);

async function start(main: HTMLElement): Promise<void> {
  const tabs = new Map([...VIEWS].map(([view, { title }]) => [view, link({ view }, title)]));
  document.querySelector(".top nav")!.append(...tabs.values());
  document.querySelector(".top")!.append(themeButton());
  main.replaceChildren(waitingNote("Loading the registry…"));
  const catalogue = await ask("catalogue");
  const made = new Map<string, View>();
  const showDataset = datasetDialog();
  const show = (): void => {
    const address = currentAddress();
    const name = VIEWS.has(address.view ?? "") ? (address.view ?? "") : "";
    const view = made.get(name) ?? VIEWS.get(name)!.make(catalogue);
    made.set(name, view);
    for (const [other, tab] of tabs) tab.ariaCurrent = other === name ? "page" : null;
    if (!view.node.isConnected) {
      main.replaceChildren(view.node);
      scrollTo(0, 0);
    }
    view.show(address);
    showDataset(address.dataset, view);
  };
  addEventListener("hashchange", ({ oldURL }) => {
    // Each tab links to the state in which its view was left.
    const left = Object.fromEntries(new URLSearchParams(new URL(oldURL).hash.slice(1)));
    if (left.view) tabs.get(left.view)?.setAttribute("href", hashOf({ ...left, dataset: undefined }));
    show();
  });
  show();
}

const main = document.querySelector("main")!;
start(main)
  .catch((error: unknown) => main.replaceChildren(problem(error)))
  .finally(() => {
    document.body.dataset.ready = "";
  });
