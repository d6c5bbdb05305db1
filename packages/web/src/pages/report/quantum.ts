import { formatCount } from "../../shared/format.ts";
import type { AttemptDetail, DatasetDetail, PageIndex } from "../../shared/page-data.ts";
import { button, type Child, element, facts } from "../parts/dom.ts";
import { list, logView } from "../parts/lists.ts";
import { detailOf, linkTo, nameOf, outcomeOf, taskOf } from "./data.ts";

function datasets(index: PageIndex, title: "Inputs" | "Outputs", items: readonly DatasetDetail[]): Child {
  const draw = ({ type, dataId, run, id, produced, quanta }: DatasetDetail): Child => [
    element(
      "div",
      {},
      element("b", {}, type),
      ` ${dataId} `,
      !produced && element("span", { class: "badge blocked" }, "never written"),
    ),
    element("div", { class: "muted small" }, `${run} · ${id}`),
    quanta.length > 0 &&
      element(
        "div",
        { class: "small linked" },
        list(quanta, (other) => [title === "Inputs" ? "from " : "to ", linkTo(other, nameOf(index, other))]),
      ),
  ];
  return element("div", {}, element("h3", {}, `${title} (${formatCount(items.length)})`), list(items, draw));
}

function attempt(
  { facts: pairs, error, log, metadata }: AttemptDetail,
  position: number,
  all: readonly unknown[],
): Child {
  return [
    all.length > 1 && element("h3", {}, `Attempt ${position + 1} of ${all.length}`),
    error && element("p", { class: "message" }, error),
    facts(pairs),
    logView(log),
    metadata.length > 0 && element("details", {}, element("summary", {}, "Metadata"), facts(metadata)),
  ];
}

/** Opens a quantum whenever the address ends in `#quantum-N`, so that links and the Back button work. */
export function followQuantumLinks(index: PageIndex): void {
  const dialog = document.body.appendChild(element("dialog", { "aria-labelledby": "quantum-title" }));
  const wanted = (): number => Number(/^#quantum-(\d+)$/.exec(location.hash)?.[1]);
  const open = async (): Promise<void> => {
    const quantum = wanted();
    if (!(quantum < index.quanta.id.length)) return dialog.close();
    const { run, inputs, outputs, attempts } = await detailOf(quantum);
    if (wanted() !== quantum) return;
    const close = button("Close", () => dialog.close());
    const title = element(
      "h2",
      { id: "quantum-title", class: "grow" },
      `${taskOf(index, quantum)} `,
      outcomeOf(index, quantum),
    );
    dialog.replaceChildren(
      element(
        "div",
        {},
        element("header", { class: "toolbar" }, title, close),
        facts([
          ["Data ID", index.quanta.dataId[quantum] || "(none)"],
          ["Run", run],
          ["Quantum", index.quanta.id[quantum]],
        ]),
        attempts.map(attempt),
        attempts.length === 0 && element("p", {}, "It never ran, because a quantum that it needs failed."),
        element("div", { class: "split" }, datasets(index, "Inputs", inputs), datasets(index, "Outputs", outputs)),
      ),
    );
    if (!dialog.open) dialog.showModal();
    close.focus();
    dialog.scrollTop = 0;
  };
  dialog.addEventListener("click", ({ target }) => target === dialog && dialog.close());
  dialog.addEventListener("close", () => !dialog.open && wanted() >= 0 && history.replaceState(null, "", "#"));
  addEventListener("hashchange", open);
  void open();
}
