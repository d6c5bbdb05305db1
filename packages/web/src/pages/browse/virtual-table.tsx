// biome-ignore-all lint/a11y/noNoninteractiveElementToInteractiveRole: a table that the keyboard moves through is a grid
// biome-ignore-all lint/a11y/noAriaHiddenOnFocusable: the spacers cannot get the focus
import { useId, useLayoutEffect, useMemo, useState } from "preact/hooks";
import { useDraft, useSize } from "../parts/hooks.ts";
import { type Child, SortHead } from "../parts/pieces.tsx";
import { ask } from "./client.ts";
import type { ColumnHead, Order, TableHead, TableRow } from "./protocol.ts";

/** This must match the style sheet. */
const ROW_HEIGHT = 32;
const BLOCK = 100;
const MOST_BLOCKS = 30;
const SPARE_ROWS = 8;

interface VirtualTableProps {
  readonly label: string;
  readonly head: TableHead;
  readonly order: Order | undefined;
  onSort(order: Order): void;
  /** Called at a click on a row, or Enter. */
  onOpen?(row: TableRow): void;
}

/** Gives the row at a position if it has come, and otherwise asks the worker for its block. */
function useRows(
  handle: number,
  order: Order | undefined,
  keys: readonly unknown[],
): (position: number) => TableRow | undefined {
  const blocks = useMemo(() => new Map<number, readonly TableRow[]>(), keys);
  const [, setArrived] = useState<unknown>();
  return (position) => {
    const block = Math.floor(position / BLOCK);
    if (!blocks.has(block)) {
      if (blocks.size >= MOST_BLOCKS) blocks.delete(blocks.keys().next().value!);
      blocks.set(block, []);
      const arrive = (rows: readonly TableRow[]): void => {
        blocks.set(block, rows);
        setArrived(rows);
      };
      // After a failure its rows stay blank until they come into view again.
      ask("rowsOf", handle, order, block * BLOCK, BLOCK).then(arrive, () => blocks.delete(block));
    }
    return blocks.get(block)![position % BLOCK];
  };
}

/** A sortable table that fetches and draws only the rows in view, so that it scrolls as well with any number. */
export function VirtualTable({
  label,
  head: { handle, columns, length },
  order,
  onSort,
  onOpen,
}: VirtualTableProps): Child {
  const keys = [handle, order?.column, order?.descending];
  const [id, rowAt, [ref, , height]] = [useId(), useRows(handle, order, keys), useSize()];
  const [[top, setTop], [current, setCurrent]] = [useDraft(0, keys), useDraft(0, keys)];
  useLayoutEffect(() => void ref.current!.scrollTo({ top: 0 }), keys);
  const first = Math.max(0, Math.floor(top / ROW_HEIGHT) - SPARE_ROWS);
  const last = Math.min(length, Math.ceil((top + height) / ROW_HEIGHT) + SPARE_ROWS);
  for (const ahead of [first - BLOCK / 2, last + BLOCK / 2]) if (ahead >= 0 && ahead < length) rowAt(ahead);

  async function open(position: number): Promise<void> {
    setCurrent(position);
    const row = rowAt(position) ?? (await ask("rowsOf", handle, order, position, 1).catch(() => []))[0];
    if (row && ref.current) onOpen?.(row);
  }

  function press(event: KeyboardEvent): void {
    if (event.target !== event.currentTarget) return;
    const page = Math.floor(height / ROW_HEIGHT) - 1;
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: length, Home: -length }[event.key];
    if (event.key === "Enter") void open(current);
    if (step === undefined) return;
    event.preventDefault();
    const next = Math.max(0, Math.min(length - 1, current + step));
    setCurrent(next);
    ref.current!.scrollTop = Math.max(
      Math.min(ref.current!.scrollTop, next * ROW_HEIGHT),
      (next + 2) * ROW_HEIGHT - height,
    );
  }

  const heading = ({ title, isNumeric }: ColumnHead): Child => {
    const isDescending = order?.column === title ? order.descending : undefined;
    return (
      <SortHead
        {...{ title, isNumeric, isDescending }}
        onSort={() => onSort({ column: title, descending: isDescending === false })}
      />
    );
  };
  const cell = (text: string, { isNumeric, width }: ColumnHead): Child => (
    <td class={isNumeric ? "number" : ""} title={text.length > width ? text : ""}>
      {text}
    </td>
  );
  // A drag that selects text is not a click on the row.
  const line = (position: number): Child => (
    <tr
      key={position}
      id={`${id}-${position}`}
      aria-rowindex={position + 2}
      aria-selected={position === current}
      onClick={() => getSelection()?.isCollapsed !== false && open(position)}
    >
      {columns.map((column, at) => cell(rowAt(position)?.cells[at] ?? "", column))}
      <td aria-hidden="true" />
    </tr>
  );
  const spacer = (rows: number): Child => (
    <tr aria-hidden="true" class="spacer" style={{ height: `${rows * ROW_HEIGHT}px` }} />
  );
  // Cells have a font of fixed width, so a column's width is known before its rows are.
  const widths = columns.map(({ title, width }) => (
    <col key={title} style={{ width: `calc(${Math.max(width, title.length + 1)}ch + 26px)` }} />
  ));
  return (
    <div
      ref={ref}
      class={onOpen ? "virtual openable" : "virtual"}
      tabIndex={-1}
      onScroll={() => setTop(ref.current!.scrollTop)}
    >
      <table
        role="grid"
        aria-label={label}
        aria-rowcount={length + 1}
        aria-activedescendant={`${id}-${current}`}
        tabIndex={0}
        onKeyDown={press}
      >
        <colgroup>{widths}</colgroup>
        <thead>
          <tr aria-rowindex={1}>
            {columns.map(heading)}
            <td aria-hidden="true" />
          </tr>
        </thead>
        <tbody>
          {spacer(first)}
          {Array.from({ length: last - first }, (_, at) => line(first + at))}
          {spacer(length - last)}
        </tbody>
      </table>
    </div>
  );
}
