import { formatCount } from "../../shared/format.ts";
import {
  type AttemptDetail,
  type DatasetDetail,
  OUTCOMES,
  type PageIndex,
  type QuantumDetail,
} from "../../shared/page-data.ts";
import { useHash, useLoad } from "../parts/hooks.ts";
import { type Child, Facts, Fold, List, Loaded, Log, Modal } from "../parts/pieces.tsx";
import { detailOf, linkTo, nameOf, outcomeOf, taskOf } from "./data.tsx";

function datasets(index: PageIndex, title: "Inputs" | "Outputs", items: readonly DatasetDetail[]): Child {
  const linked = (other: number): Child => [title === "Inputs" ? "from " : "to ", linkTo(other, nameOf(index, other))];
  const draw = ({ type, dataId, run, id, produced, quanta }: DatasetDetail): Child => (
    <>
      <b>{type}</b> {dataId} {!produced && <span class="badge blocked">never written</span>}
      <div class="muted small">{`${run} · ${id}`}</div>
      <div class="small linked">
        <List items={quanta.map(linked)} />
      </div>
    </>
  );
  return (
    <div>
      <h3>{`${title} (${formatCount(items.length)})`}</h3>
      <List items={items.map(draw)} />
    </div>
  );
}

function attempt({ facts, error, log, metadata }: AttemptDetail, position: number, all: readonly unknown[]): Child {
  return (
    <>
      {all.length > 1 && <h3>{`Attempt ${position + 1} of ${all.length}`}</h3>}
      {error && <p class="message">{error}</p>}
      <Facts pairs={facts} />
      <Log lines={log} />
      {metadata.length > 0 && (
        <Fold summary="Metadata">
          <Facts pairs={metadata} />
        </Fold>
      )}
    </>
  );
}

function whyNotRun(index: PageIndex, quantum: number, { blockedBy }: QuantumDetail): Child {
  if (OUTCOMES[index.quanta.outcome[quantum]!] !== "blocked") return <p>It never began: the run had not come to it.</p>;
  const failures = blockedBy.map(([other, error]) => [
    linkTo(other, nameOf(index, other)),
    <p class="message">{error}</p>,
  ]);
  return (
    <div class="blockers">
      <p>
        It never ran, because of{" "}
        {failures.length > 1
          ? "these failures"
          : failures.length > 0
            ? "this failure"
            : "a failure that is not on record"}
        .
      </p>
      <List items={failures} />
    </div>
  );
}

function Quantum({ index, quantum }: { index: PageIndex; quantum: number }): Child {
  const [dataId, id] = [index.quanta.dataId[quantum] || "(none)", index.quanta.id[quantum]];
  const draw = (detail: QuantumDetail): Child => (
    <>
      <Facts pairs={[["Data ID", dataId], ["Run", detail.run], ["Quantum", id], ...detail.findings]} />
      {detail.attempts.length > 0 ? detail.attempts.map(attempt) : whyNotRun(index, quantum, detail)}
      <div class="split">{[datasets(index, "Inputs", detail.inputs), datasets(index, "Outputs", detail.outputs)]}</div>
    </>
  );
  return <Loaded from={useLoad(() => detailOf(quantum), [quantum])}>{draw}</Loaded>;
}

/** Opens a quantum whenever the address ends in `#quantum-N`, so that links and the Back button work. */
export function QuantumDialog({ index }: { index: PageIndex }): Child {
  const quantum = Number(/^quantum-(\d+)$/.exec(useHash())?.[1]);
  if (!(quantum < index.quanta.id.length)) return undefined;
  // No element has this id, so the page stays where it is.
  const close = (): void => location.replace("#closed");
  return (
    <Modal title={[taskOf(index, quantum), " ", outcomeOf(index, quantum)]} subject={quantum} onClose={close}>
      <Quantum index={index} quantum={quantum} />
    </Modal>
  );
}
