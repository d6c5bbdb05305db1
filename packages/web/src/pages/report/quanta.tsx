import { useMemo, useState } from "preact/hooks";
import { formatBytes, formatSeconds } from "../../shared/format.ts";
import { OUTCOME_NAMES, OUTCOMES, type PageIndex } from "../../shared/page-data.ts";
import { useWindowEvent } from "../parts/hooks.ts";
import { type Column, PagedTable } from "../parts/paged-table.tsx";
import { type Child, Choice, Filter } from "../parts/pieces.tsx";
import { linkTo, outcomeOf, taskOf } from "./data.tsx";
import { quantumSearch } from "./search.ts";

const OUTCOME_CHOICES = [["", "All outcomes"] as const, ...Object.entries(OUTCOME_NAMES)];

function columnsOf(index: PageIndex): Column<number>[] {
  const { task, outcome, dataId, note, seconds, memory } = index.quanta;
  const figures = (
    title: string,
    values: readonly (number | null)[],
    format: (value: number) => string,
  ): Column<number> => ({
    ...{ title, isNumeric: true, key: (row) => values[row] ?? -1 },
    cell: (row) => values[row] !== null && format(values[row]!),
  });
  return [
    { title: "Task", cell: (row) => taskOf(index, row), key: (row) => task[row]! },
    { title: "Data ID", cell: (row) => linkTo(row, dataId[row] || "(none)"), key: (row) => dataId[row]! },
    { title: "Outcome", cell: (row) => outcomeOf(index, row), key: (row) => outcome[row]! },
    { title: "Note", cell: (row) => note[row] || undefined, key: (row) => note[row]! },
    figures("Time", seconds, formatSeconds),
    figures("Memory", memory, formatBytes),
  ];
}

/** The table of quanta with its search. Links with `data-task` or `data-outcome` set its filters. */
export function Quanta({ index }: { index: PageIndex }): Child {
  const [filters, setFilters] = useState({ text: "", task: "", outcome: "" });
  const search = useMemo(() => quantumSearch(index), [index]);
  const rows = useMemo(() => {
    const [{ task, outcome }, matches] = [filters, search(filters.text)];
    const isChosen = (row: number): boolean =>
      (!task || taskOf(index, row) === task) && (!outcome || OUTCOMES[index.quanta.outcome[row]!] === outcome);
    return [...index.quanta.id.keys()].filter((row) => isChosen(row) && matches(row));
  }, [filters]);
  useWindowEvent("click", ({ target }) => {
    const link = (target as Element).closest<HTMLElement>('a[href="#quanta"]:is([data-task], [data-outcome])');
    if (link) setFilters({ text: "", task: link.dataset.task ?? "", outcome: link.dataset.outcome ?? "" });
  });
  const set =
    (name: keyof typeof filters) =>
    (value: string): void =>
      setFilters({ ...filters, [name]: value });
  return (
    <>
      <div class="toolbar">
        <Filter label="Search the quanta" hint="Search data IDs and errors" value={filters.text} onType={set("text")} />
        <Choice
          label="Task"
          value={filters.task}
          choices={[["", "All tasks"], ...index.tasks]}
          onChoose={set("task")}
        />
        <Choice label="Outcome" value={filters.outcome} choices={OUTCOME_CHOICES} onChoose={set("outcome")} />
      </div>
      <PagedTable label="Quanta" columns={columnsOf(index)} rows={rows} />
    </>
  );
}
