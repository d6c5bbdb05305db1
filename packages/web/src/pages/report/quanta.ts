import { formatBytes, formatSeconds } from "../../shared/format.ts";
import { OUTCOME_NAMES, OUTCOMES, type PageIndex } from "../../shared/page-data.ts";
import { element, select } from "../parts/dom.ts";
import { PagedTable } from "../parts/paged-table.ts";
import { linkTo, outcomeOf, taskOf } from "./data.ts";

/** The table of quanta with its search. Links with `data-task` or `data-outcome` set its filters. */
export function showQuanta(target: HTMLElement, index: PageIndex): void {
  const { id, task, outcome, dataId, note, seconds, memory } = index.quanta;
  const figure = (value: number | null | undefined, format: (value: number) => string): string =>
    typeof value === "number" ? format(value) : "";
  const table = new PagedTable<number>("Quanta", [
    { title: "Task", cell: (row) => taskOf(index, row), key: (row) => task[row]! },
    { title: "Data ID", cell: (row) => linkTo(row, dataId[row] || "(none)"), key: (row) => dataId[row]! },
    { title: "Outcome", cell: (row) => outcomeOf(index, row), key: (row) => outcome[row]! },
    { title: "Note", cell: (row) => note[row], key: (row) => note[row]! },
    {
      title: "Time",
      isNumeric: true,
      cell: (row) => figure(seconds[row], formatSeconds),
      key: (row) => seconds[row] ?? -1,
    },
    {
      title: "Memory",
      isNumeric: true,
      cell: (row) => figure(memory[row], formatBytes),
      key: (row) => memory[row] ?? -1,
    },
  ]);
  const search = element("input", {
    type: "search",
    class: "grow",
    "aria-label": "Search the quanta",
    placeholder: "Search, such as detector=2 failed",
  });
  const taskChoice = select("Task", [["", "All tasks"], ...index.tasks.map((label) => [label, label] as const)]);
  const outcomeChoice = select("Outcome", [
    ["", "All outcomes"],
    ...OUTCOMES.map((each) => [each, OUTCOME_NAMES[each]] as const),
  ]);
  const texts: string[] = [];
  const textOf = (row: number): string => {
    texts[row] ??=
      ` ${taskOf(index, row)} ${dataId[row]} ${OUTCOME_NAMES[OUTCOMES[outcome[row]!]!]} ${note[row]} `.toLowerCase();
    return texts[row];
  };
  const update = (): void => {
    // A whole `key=value` must match exactly, or detector=1 would find detector=12.
    const words = search.value
      .toLowerCase()
      .replace(/\s*=\s*/g, "=")
      .split(/\s+/)
      .filter(Boolean);
    const terms = words.map((word) => (/.=./.test(word) ? ` ${word} ` : word));
    const [label, wanted] = [taskChoice.value, outcomeChoice.value];
    const matches = (row: number): boolean =>
      (!label || taskOf(index, row) === label) &&
      (!wanted || OUTCOMES[outcome[row]!] === wanted) &&
      terms.every((term) => textOf(row).includes(term) || (term.length >= 8 && id[row]!.includes(term)));
    table.show([...id.keys()].filter(matches));
  };
  for (const control of [search, taskChoice, outcomeChoice]) control.addEventListener("input", update);
  document.addEventListener("click", ({ target: clicked }) => {
    const link = (clicked as Element).closest<HTMLElement>('a[href="#quanta"]:is([data-task], [data-outcome])');
    if (!link) return;
    [search.value, taskChoice.value, outcomeChoice.value] = ["", link.dataset.task ?? "", link.dataset.outcome ?? ""];
    update();
  });
  target.replaceChildren(element("div", { class: "toolbar" }, search, taskChoice, outcomeChoice), table.node);
  update();
}
