import { formatCount, formatInstant } from "../../shared/format.ts";
import { useLoad } from "../parts/hooks.ts";
import { type Child, Facts, Fold, List, Listing, Loaded, Log, Note } from "../parts/pieces.tsx";
import { changed } from "./address.ts";
import { ask } from "./client.ts";
import type { DatasetLink, Lineage, Step } from "./protocol.ts";

const TONES: Readonly<Record<string, string>> = {
  SUCCESSFUL: "succeeded",
  FAILED: "failed",
  ABORTED: "failed",
  BLOCKED: "blocked",
};
const LEFT_OUT =
  "Provenance was left out: the registry lists it, but its files are not here. A site that is exported with --no-files has none.";

/** The instrument is left out, because it is nearly always the same throughout. */
const shortened = (dataId: string): string => dataId.replace(/^instrument=.*? (?=\w+=)/, "");

function StepDetails({ step: { id, taskClass, dataId, run, config, packages } }: { step: Step }): Child {
  const log = useLoad(() => ask("logOf", run, id), [id]);
  return (
    <>
      <Facts
        pairs={[
          ["Task", <code>{taskClass}</code>],
          ["Data ID", dataId || "(none)"],
          ["Run", run],
          ["Quantum", <code>{id}</code>],
        ]}
      />
      <Loaded from={log}>{(lines) => <Log lines={lines} />}</Loaded>
      <Fold summary="Config">
        <Listing>{config}</Listing>
      </Fold>
      {packages.length > 0 && (
        <Fold summary="Software">
          <Facts pairs={packages} />
        </Fold>
      )}
    </>
  );
}

function stepView(step: Step, downstream: boolean): Child {
  const { task, status, start, datasets } = step;
  const linked = ({ id, type, dataId }: DatasetLink): Child => (
    <Fold
      kind="lineage"
      summary={
        <a href={changed({ dataset: id })}>
          <b>{type}</b> {shortened(dataId)}
        </a>
      }
    >
      <Chain id={id} downstream={downstream} />
    </Fold>
  );
  const badge = <span class={`badge ${TONES[status] ?? "unknown"}`}>{status.toLowerCase().replace("_", " ")}</span>;
  return (
    <div class="step">
      <div>
        <b>{task}</b> {badge} <span class="muted small">{start !== undefined && formatInstant(start)}</span>
      </div>
      <Fold summary={<span class="muted">Log, config and software</span>}>
        <StepDetails step={step} />
      </Fold>
      <p class="eyebrow">{formatCount(datasets.length, downstream ? "output" : "input")}</p>
      <List items={datasets.map(linked)} />
    </div>
  );
}

/** Shows one step of a dataset's provenance. Each dataset in that step can be expanded to show the next. */
function Chain({ id, downstream }: { id: string; downstream: boolean }): Child {
  const nothing = downstream
    ? "No run on record has read it."
    : "No run on record made it: it was ingested, or its run kept no provenance.";
  const draw = ({ steps, isLeftOut }: Lineage): Child =>
    steps.length > 0 ? (
      <List items={steps.map((step) => stepView(step, downstream))} />
    ) : (
      <Note>{isLeftOut ? LEFT_OUT : nothing}</Note>
    );
  return <Loaded from={useLoad(() => ask("stepsOf", id, downstream), [id])}>{draw}</Loaded>;
}

export function Provenance({ id }: { id: string }): Child {
  const side = (title: string, downstream: boolean): Child => (
    <section aria-label={title}>
      <h3>{title}</h3>
      <Chain id={id} downstream={downstream} />
    </section>
  );
  return <div class="split provenance">{[side("Made by", false), side("Went into", true)]}</div>;
}
