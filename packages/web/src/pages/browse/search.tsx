import { useMemo, useState } from "preact/hooks";
import { formatCount } from "../../shared/format.ts";
import { useLoad, useWindowEvent } from "../parts/hooks.ts";
import { Button, type Child, Loaded, Problem } from "../parts/pieces.tsx";
import { type Address, amend, change, hashOf } from "./address.ts";
import { ask, CallError, stopWorker } from "./client.ts";
import { DatasetDialog, type Neighbour } from "./dataset.tsx";
import { Empty, type ViewProps } from "./pieces.tsx";
import type { Footprints, Order, TableHead } from "./protocol.ts";
import { factsOfRow, openingOf, openRows, RowDialog } from "./rows.tsx";
import { questionOf, SearchForm } from "./search-form.tsx";
import { Sky } from "./sky/sky.tsx";
import { VirtualTable } from "./virtual-table.tsx";

const NOUNS = { datasets: "dataset", records: "record", dataIds: "data ID" } as const;
const NO_PLACE = "A footprint needs a visit, tract, patch or sky pixel in the data ID, or an exposure with a pointing.";

const orderOf = (sort: string | undefined): Order | undefined =>
  sort ? { column: sort.replace(/^-/, ""), descending: sort.startsWith("-") } : undefined;

function ResultsOnSky({ head, address }: { head: TableHead; address: Address }): Child {
  const describe = async (row: number): Promise<ReturnType<typeof factsOfRow>> =>
    factsOfRow(head, await ask("rowAt", head.handle, row)).slice(0, 8);
  const draw = (footprints: Footprints): Child =>
    footprints.groups.length === 0 ? (
      <Empty title="These have no place on the sky" notes={[NO_PLACE]} />
    ) : (
      <Sky
        {...{ footprints, describe }}
        view={address}
        onChange={change}
        onMove={amend}
        onOpen={(rows) => openRows(head, rows)}
      />
    );
  return (
    <Loaded from={useLoad(() => ask("footprints", head.handle), [head])} text="Finding the footprints…">
      {draw}
    </Loaded>
  );
}

/** The search view: a form, and its results as a table or on a map of the sky. */
export function Search({ catalogue, address }: ViewProps): Child {
  const question = questionOf(catalogue, address);
  const [repeats, setRepeats] = useState(0);
  const { value: answer, error } = useLoad(
    () => ask("search", question),
    [JSON.stringify(question), repeats],
    ({ table }) => ask("forgetTable", table.handle),
  );
  const [head, order, isSky] = [answer?.table, orderOf(address.sort), address.show === "sky"];
  const fault = error instanceof CallError && error.offset !== undefined ? error : undefined;
  const neighbour = useMemo(
    (): Neighbour | undefined => head && ((dataset, step) => ask("neighbourOf", head.handle, order, dataset, step)),
    [head, address.sort],
  );
  useWindowEvent("keydown", (event) => {
    if (event.key !== "/" || (event.target as Element).closest("input, textarea, dialog")) return;
    event.preventDefault();
    document.getElementById("where")!.focus();
  });

  function submit(wanted: Address): void {
    const next = questionOf(catalogue, wanted);
    // The same search is made again, since it may have been stopped.
    if (JSON.stringify(next) === JSON.stringify(question)) setRepeats(repeats + 1);
    else
      location.assign(
        hashOf({ ...wanted, show: address.show, sort: next.subject === question.subject ? address.sort : undefined }),
      );
  }

  function status(): Child {
    if (error) return undefined;
    if (!answer)
      return (
        <span class="late muted" aria-busy="true">
          Searching… <Button onClick={() => stopWorker("The search was stopped.")}>Stop</Button>
        </span>
      );
    const cut = answer.isCut && <span class="muted"> of more than fit here. Narrow the search to see the rest.</span>;
    return [<b>{formatCount(answer.table.length, NOUNS[question.kind])}</b>, cut];
  }

  function results(): Child {
    if (error)
      return <Empty notes={fault ? ["Correct the condition above."] : []}>{!fault && <Problem error={error} />}</Empty>;
    if (!answer || !head) return undefined;
    if (head.length === 0) return <Empty title="Nothing matches" notes={answer.reasons} />;
    if (isSky) return <ResultsOnSky head={head} address={address} />;
    const onSort = ({ column, descending }: Order): void => change({ sort: (descending ? "-" : "") + column });
    return <VirtualTable label="Results" {...{ head, order, onSort }} onOpen={(row) => change(openingOf(row))} />;
  }

  return (
    <div class="searching">
      <h1 class="unseen">Search</h1>
      <SearchForm {...{ catalogue, address, fault }} onSubmit={submit} />
      <div class="card results">
        <header class="toolbar">
          <span role="status" class="grow">
            {status()}
          </span>
          <div class="segments">
            <Button aria-pressed={!isSky} onClick={() => change({ show: undefined })}>
              Table
            </Button>
            <Button aria-pressed={isSky} onClick={() => change({ show: "sky" })}>
              Sky
            </Button>
          </div>
        </header>
        <div class="answer">{results()}</div>
      </div>
      {head && address.row && !address.dataset && <RowDialog head={head} row={address.row} />}
      <DatasetDialog id={address.dataset} neighbour={neighbour} />
    </div>
  );
}
