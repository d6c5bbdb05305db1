import { formatCount } from "../../shared/format.ts";
import { useLoad } from "../parts/hooks.ts";
import { type Child, Facts, Loaded, Modal } from "../parts/pieces.tsx";
import { type Address, change, changed } from "./address.ts";
import { ask } from "./client.ts";
import type { Pairs, TableHead, TableRow } from "./protocol.ts";

/** The address lists the rows that are open, so their number is limited. */
const MOST_OPEN = 200;

export const factsOfRow = ({ columns }: TableHead, { cells }: TableRow): Pairs =>
  columns.flatMap(({ title }, at) => (cells[at] ? [[title, cells[at]] as const] : []));

/** What opens a row: the dialog of its dataset, or else one of its cells. */
export const openingOf = ({ dataset, index }: TableRow): Address => (dataset ? { dataset } : { row: String(index) });

/** Opens one row, or a list of several to choose from. */
export async function openRows({ handle }: TableHead, rows: readonly number[]): Promise<void> {
  change(
    rows.length === 1 ? openingOf(await ask("rowAt", handle, rows[0]!)) : { row: rows.slice(0, MOST_OPEN).join() },
  );
}

function listOf({ columns }: TableHead, rows: readonly TableRow[]): Child {
  const line = (row: TableRow): Child => (
    <tr>
      <td>
        <a href={changed(openingOf(row))}>Open</a>
      </td>
      {row.cells.map((text, at) => (
        <td key={at}>{text}</td>
      ))}
    </tr>
  );
  return (
    <div class="scroll">
      <table>
        <thead>
          <tr>
            <td />
            {columns.map(({ title }) => (
              <th key={title} scope="col">
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{rows.map(line)}</tbody>
      </table>
    </div>
  );
}

/** The rows that an address names, by their places in the results before any sorting. */
export function RowDialog({ head, row }: { head: TableHead; row: string }): Child {
  const wanted = row
    .split(",")
    .map(Number)
    .filter((at) => Number.isInteger(at) && at >= 0 && at < head.length)
    .slice(0, MOST_OPEN);
  const rows = useLoad(() => Promise.all(wanted.map((at) => ask("rowAt", head.handle, at))), [head, row]);
  const isOne = wanted.length === 1;
  const title = isOne
    ? "Row"
    : `${wanted.length === MOST_OPEN ? "The first " : ""}${formatCount(wanted.length, "result")} here`;
  return (
    <Modal title={title} kind={isOne ? "narrow" : ""} subject={row} onClose={() => change({ row: undefined })}>
      <Loaded from={rows}>{(all) => (isOne ? <Facts pairs={factsOfRow(head, all[0]!)} /> : listOf(head, all))}</Loaded>
    </Modal>
  );
}
