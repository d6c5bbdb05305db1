import { button, type Child, element, facts } from "../parts/dom.ts";
import { amend, currentAddress, goTo, link, type View } from "./address.ts";
import { ask } from "./client.ts";
import { breakable, later } from "./pieces.ts";
import { previewOf, releasePreviews } from "./preview.ts";
import type { DatasetFacts } from "./protocol.ts";
import { provenanceOf } from "./provenance.ts";

function factsOf({ values, run, collections, storageClass, id }: DatasetFacts): Child {
  const others = collections.map(([name, how]) =>
    element("div", {}, link({ in: name }, breakable(name)), element("div", { class: "muted small" }, how)),
  );
  return facts([
    ...values,
    ["Run", link({ in: run }, breakable(run))],
    ...(others.length > 0 ? [["Also in", others] as const] : []),
    ["Storage class", storageClass],
    ["ID", element("code", {}, id)],
  ]);
}

interface Shown {
  readonly id: string;
  readonly view: View;
  /** By the step that leads to each. It is empty until they are known. */
  readonly neighbours: Map<number, string | undefined>;
  /** The steps that were asked for before then. */
  readonly waiting: number[];
}

/** Returns a function that opens a dataset's dialog over the current view, or closes the dialog. */
export function datasetDialog(): (id: string | undefined, view: View) => void {
  const dialog = document.body.appendChild(element("dialog", { "aria-labelledby": "dataset-title", class: "dataset" }));
  const title = element("h2", { id: "dataset-title", class: "grow" });
  const body = element("div");
  const close = button("Close", () => dialog.close(), { autofocus: "" });
  const steps = new Map([
    [-1, button("←", () => move(-1), { "aria-label": "Previous result" })],
    [1, button("→", () => move(1), { "aria-label": "Next result" })],
  ]);
  let shown: Shown | undefined;
  dialog.append(element("div", {}, element("header", { class: "toolbar" }, title, [...steps.values()], close), body));

  function move(step: number): void {
    if (shown?.neighbours.size === 0) shown.waiting.push(step);
    const dataset = shown?.neighbours.get(step);
    if (!dataset) return;
    amend({ dataset });
    show(dataset, shown!.view);
  }

  async function describe(id: string): Promise<Child> {
    const dataset = await ask("describeDataset", id);
    if (shown?.id !== id) return undefined;
    title.textContent = dataset.type;
    return [element("div", { class: "sides" }, previewOf(dataset), factsOf(dataset)), provenanceOf(id)];
  }

  async function findNeighbours(asked: Shown): Promise<void> {
    const { id, view, neighbours, waiting } = asked;
    const found = await Promise.all([...steps.keys()].map((step) => view.neighbour?.(id, step).catch(() => undefined)));
    if (shown !== asked) return;
    for (const step of steps.keys()) neighbours.set(step, found.shift());
    for (const [step, control] of steps) {
      control.hidden = ![...neighbours.values()].some(Boolean);
      control.ariaDisabled = String(!neighbours.get(step));
    }
    if (dialog.open) for (const step of waiting) move(step);
  }

  function show(id: string | undefined, view: View): void {
    if (id === shown?.id) return;
    releasePreviews();
    shown = id ? { id, view, neighbours: new Map(), waiting: [] } : undefined;
    if (!shown) {
      dialog.close();
      return;
    }
    if (!dialog.open) title.textContent = "Dataset";
    if (body.contains(document.activeElement)) close.focus();
    body.replaceChildren(later(describe(shown.id)));
    void findNeighbours(shown);
    if (!dialog.open) dialog.showModal();
    dialog.scrollTop = 0;
  }

  dialog.addEventListener("click", ({ target }) => target === dialog && dialog.close());
  dialog.addEventListener("close", () => !dialog.open && shown && goTo({ ...currentAddress(), dataset: undefined }));
  dialog.addEventListener("keydown", ({ key, target, altKey }) => {
    if (!altKey && !(target as Element).closest("select, pre, .virtual"))
      move({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0);
  });
  return show;
}
