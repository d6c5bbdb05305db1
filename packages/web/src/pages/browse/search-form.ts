import { formatCount } from "../../shared/format.ts";
import { withCompletion } from "../parts/completer.ts";
import { element, select } from "../parts/dom.ts";
import type { Address } from "./address.ts";
import { field } from "./pieces.ts";
import type { Catalogue, Question } from "./protocol.ts";
import { listSuggestions, whereSuggestions } from "./suggestions.ts";
import { WhereBox } from "./where-box.ts";

export interface SearchForm {
  readonly node: HTMLFormElement;
  readonly where: WhereBox;
  /**
   * Fills the form from an address, with defaults for what the address leaves out, and returns the search that it
   * describes.
   */
  fill(address: Address): Question;
}

const KINDS = [
  ["datasets", "Datasets"],
  ["records", "Records"],
  ["dataIds", "Data IDs"],
] as const;

export function searchForm(catalogue: Catalogue, onSubmit: (address: Address) => void): SearchForm {
  const { types, elements, collections } = catalogue;
  const stored = elements.filter(({ count }) => count !== undefined);
  const observations = stored.filter(({ name }) => name === "exposure" || name === "visit");
  const usualElement = (observations.sort((a, b) => b.count! - a.count!)[0] ?? stored[0]!).name;
  const kind = select("Find", types.length > 0 ? KINDS : KINDS.slice(1));
  const options = (isRoutine: boolean): HTMLElement[] =>
    types.filter((type) => type.isRoutine === isRoutine).map(({ name }) => element("option", { value: name }, name));
  const routine = options(true);
  const subjects = {
    datasets: element(
      "select",
      { "aria-label": "Dataset type" },
      options(false),
      routine.length > 0 && element("optgroup", { label: "Logs, metadata and configs" }, routine),
    ),
    records: select(
      "Element",
      stored.map(({ name, count }) => [name, `${name} (${formatCount(count!)})`]),
    ),
    dataIds: element("input", { type: "text", "aria-label": "Dimensions", value: usualElement }),
  };
  if (types.some(({ name }) => name === "raw")) subjects.datasets.value = "raw";
  subjects.records.value = usualElement;
  const searched = element("input", { type: "text", "aria-label": "Collections", placeholder: "all" });
  const first = element("input", { type: "checkbox" });
  const dimensionNames = elements.flatMap(({ name, isDimension, count }) =>
    isDimension && count !== 0 ? { text: name } : [],
  );
  const collectionNames = collections.map(({ name, type }) => ({ text: name, note: type.toLowerCase() }));
  const parts = {
    datasets: [
      field("Dataset type", subjects.datasets),
      field("Collections", withCompletion(searched, listSuggestions(collectionNames)), "wide"),
      element(
        "label",
        { class: "check", title: "For each data ID, only the dataset of the first collection that has one" },
        first,
        "Find first",
      ),
    ],
    records: [field("Element", subjects.records)],
    dataIds: [field("Dimensions", withCompletion(subjects.dataIds, listSuggestions(dimensionNames)), "wide")],
  };
  const chosen = (): Question["kind"] => kind.value as Question["kind"];
  const datasetType = (): string | undefined => (chosen() === "datasets" ? subjects.datasets.value : undefined);
  const where = new WhereBox(whereSuggestions(catalogue, datasetType), "band = 'r' AND detector IN (0..8)");
  const submit = element("button", { type: "submit", class: "primary" }, "Search");
  const node = element(
    "form",
    { class: "card search", role: "search" },
    element("div", { class: "toolbar" }, field("Find", kind), Object.values(parts)),
    element("div", { class: "asking" }, where.node, submit),
  );

  node.addEventListener("submit", (event) => {
    event.preventDefault();
    const isDatasets = chosen() === "datasets";
    onSubmit({
      view: "search",
      find: isDatasets ? undefined : chosen(),
      of: subjects[chosen()].value,
      in: isDatasets ? searched.value.trim() : undefined,
      first: isDatasets && first.checked ? "1" : undefined,
      where: where.value,
    });
  });
  for (const control of [kind, subjects.datasets, subjects.records, first])
    control.addEventListener("change", () => node.requestSubmit());

  function fill(address: Address): Question {
    kind.value = address.find ?? "datasets";
    if (kind.selectedIndex < 0) kind.selectedIndex = 0;
    const subject = address.of ?? subjects[chosen()].value;
    if (address.of !== undefined) subjects[chosen()].value = subject;
    for (const [name, nodes] of Object.entries(parts)) for (const part of nodes) part.hidden = name !== chosen();
    [searched.value, first.checked, where.value] = [address.in ?? "", Boolean(address.first), address.where ?? ""];
    const text = searched.value;
    // A collection's own name may have a comma in it.
    const names = collections.some(({ name }) => name === text) ? [text] : text.split(",").map((name) => name.trim());
    return {
      kind: chosen(),
      subject,
      collections: names.filter(Boolean),
      findFirst: first.checked,
      where: where.value,
    };
  }

  return { node, where, fill };
}
