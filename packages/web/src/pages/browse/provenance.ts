import { formatCount, formatInstant } from "../../shared/format.ts";
import { type Child, element, facts } from "../parts/dom.ts";
import { list, logView } from "../parts/lists.ts";
import { datasetLink } from "./address.ts";
import { ask } from "./client.ts";
import { fold, later, note } from "./pieces.ts";
import type { DatasetLink, Step } from "./protocol.ts";

const TONES: Readonly<Record<string, string>> = {
  SUCCESSFUL: "succeeded",
  FAILED: "failed",
  ABORTED: "failed",
  BLOCKED: "blocked",
};

/** The instrument is left out, because it is nearly always the same throughout. */
const shortened = (dataId: string): string => dataId.replace(/^instrument=.*? (?=\w+=)/, "");

function linked({ id, type, dataId }: DatasetLink, downstream: boolean): Child {
  const name = datasetLink(id, [element("b", {}, type), ` ${shortened(dataId)}`]);
  return fold(name, () => chain(id, downstream), { class: "lineage" });
}

function stepView(step: Step, downstream: boolean): Child {
  const { id, task, taskClass, dataId, run, status, start, config, packages, datasets } = step;
  const outcome = element(
    "span",
    { class: `badge ${TONES[status] ?? "unknown"}` },
    status.toLowerCase().replace("_", " "),
  );
  const more = (): Child => [
    facts([
      ["Task", element("code", {}, taskClass)],
      ["Data ID", dataId || "(none)"],
      ["Run", run],
      ["Quantum", element("code", {}, id)],
    ]),
    later(ask("logOf", run, id).then(logView)),
    fold("Config", () => element("pre", { class: "log", tabindex: "0" }, config)),
    packages.length > 0 && fold("Software", () => facts(packages)),
  ];
  return element(
    "div",
    { class: "step" },
    element(
      "div",
      {},
      element("b", {}, task),
      " ",
      outcome,
      " ",
      element("span", { class: "muted small" }, start === undefined ? "" : formatInstant(start)),
    ),
    fold(element("span", { class: "muted" }, "Log, config and software"), more),
    element("p", { class: "eyebrow" }, formatCount(datasets.length, downstream ? "output" : "input")),
    list(datasets, (dataset) => linked(dataset, downstream)),
  );
}

/** Shows one step of a dataset's provenance. Each dataset in that step can be expanded to show the next. */
function chain(id: string, downstream: boolean): HTMLElement {
  const nothing = downstream
    ? "No run on record has read it."
    : "No run on record made it: it was ingested, or its run kept no provenance.";
  return later(
    ask("stepsOf", id, downstream).then((steps) =>
      steps.length > 0 ? list(steps, (step) => stepView(step, downstream)) : note(nothing),
    ),
  );
}

export function provenanceOf(id: string): HTMLElement {
  const side = (title: string, downstream: boolean): HTMLElement =>
    element("section", { "aria-label": title }, element("h3", {}, title), chain(id, downstream));
  return element("div", { class: "split provenance" }, side("Made by", false), side("Went into", true));
}
