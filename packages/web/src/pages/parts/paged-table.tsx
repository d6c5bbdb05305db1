import { useMemo, useState } from "preact/hooks";
import { formatCount } from "../../shared/format.ts";
import { useDraft } from "./hooks.ts";
import { Button, type Child, SortHead } from "./pieces.tsx";

export interface Column<Row> {
  readonly title: string;
  readonly isNumeric?: boolean;
  /** What it is sorted by, and what it shows unless it has `cell`. */
  key(row: Row): number | string;
  cell?(row: Row): Child;
}

const PAGE_SIZE = 20;
const { compare } = new Intl.Collator(undefined, { numeric: true });

/** A sortable table that shows one page of its rows, so that it stays quick however many there are. */
export function PagedTable<Row>({
  label,
  columns,
  rows,
}: {
  label: string;
  columns: readonly Column<Row>[];
  rows: readonly Row[];
}): Child {
  const [order, setOrder] = useState<{ at: number; isDescending: boolean }>();
  const [first, setFirst] = useDraft(0, [rows, order]);
  const key = order && columns[order.at]!.key;
  const sorted = useMemo(() => {
    const ascending = (a: number | string, b: number | string): number =>
      typeof a === "number" ? a - Number(b) : compare(a, String(b));
    return key ? rows.toSorted((a, b) => (order.isDescending ? -1 : 1) * ascending(key(a), key(b))) : rows;
  }, [rows, order]);
  const page = sorted.slice(first, first + PAGE_SIZE);
  const head = ({ title, isNumeric = false }: Column<Row>, at: number): Child => {
    const isDescending = order?.at === at ? order.isDescending : undefined;
    const onSort = (): void => setOrder({ at, isDescending: isDescending === undefined ? isNumeric : !isDescending });
    return <SortHead {...{ title, isNumeric, isDescending, onSort }} />;
  };
  const cells = (row: Row): Child =>
    columns.map(({ title, isNumeric, key, cell = key }) => (
      <td key={title} class={isNumeric ? "number" : ""} data-label={title}>
        {cell(row)}
      </td>
    ));
  // A button is only marked as disabled, because disabling it would drop the keyboard's focus.
  const turner = (text: string, to: number): Child => {
    const isPast = to < 0 || to >= rows.length;
    return (
      <Button aria-disabled={isPast} onClick={() => isPast || setFirst(to)}>
        {text}
      </Button>
    );
  };
  const range = `${formatCount(first + 1)}–${formatCount(first + page.length)} of ${formatCount(rows.length)}`;
  return (
    <div class="paged">
      <table aria-label={label}>
        <thead>
          <tr>{columns.map(head)}</tr>
        </thead>
        <tbody>
          {page.map((row, at) => (
            <tr key={at}>{cells(row)}</tr>
          ))}
        </tbody>
      </table>
      <div class="toolbar">
        <span role="status" class="muted grow">
          {rows.length === 0 ? "Nothing matches." : range}
        </span>
        {rows.length > PAGE_SIZE && [turner("Previous", first - PAGE_SIZE), turner("Next", first + PAGE_SIZE)]}
      </div>
    </div>
  );
}
