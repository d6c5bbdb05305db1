import { useRef } from "preact/hooks";
import { useLoad } from "../parts/hooks.ts";
import { Button, type Child, Facts, Loaded, Modal } from "../parts/pieces.tsx";
import { amend, change, parseAddress } from "./address.ts";
import { ask } from "./client.ts";
import { collectionLink } from "./pieces.tsx";
import { Preview } from "./preview.tsx";
import type { DatasetFacts } from "./protocol.ts";
import { Provenance } from "./provenance.tsx";

const STEPS = [
  { step: -1, text: "←", key: "ArrowLeft", label: "Previous result" },
  { step: 1, text: "→", key: "ArrowRight", label: "Next result" },
];

/** Gives the dataset that is `step` places from another, where the view has an order. */
export type Neighbour = (dataset: string, step: number) => Promise<string | undefined>;

function describe(dataset: DatasetFacts): Child {
  const { values, run, collections, storageClass, id } = dataset;
  const others = collections.map(([name, how]) => (
    <div key={name + how}>
      {collectionLink(name)}
      <div class="muted small">{how}</div>
    </div>
  ));
  const own = [
    ["Run", collectionLink(run)],
    ["Also in", others.length > 0 && others],
    ["Storage class", storageClass],
    ["ID", <code>{id}</code>],
  ] as const;
  return [
    <div class="sides">
      <Preview dataset={dataset} />
      <Facts pairs={[...values, ...own]} />
    </div>,
    <Provenance id={id} />,
  ];
}

function OpenDataset({ id, neighbour }: { id: string; neighbour: Neighbour | undefined }): Child {
  const dataset = useLoad(() => ask("describeDataset", id), [id]);
  const { value: neighbours } = useLoad(
    () => Promise.all(STEPS.map(({ step }) => neighbour?.(id, step))),
    [id, neighbour],
  );
  const moves = useRef(Promise.resolve());

  /** Each step waits for those before it, so that no key is lost while the worker is busy. */
  function move(step: number): void {
    moves.current = moves.current.then(async () => {
      const from = parseAddress().dataset;
      const next = from && (await neighbour?.(from, step).catch(() => undefined));
      if (next && parseAddress().dataset === from) amend({ dataset: next });
    });
  }

  function press({ key, target, altKey }: KeyboardEvent): void {
    const step = STEPS.find((each) => each.key === key)?.step;
    if (step && !altKey && !(target as Element).closest("select, pre, .virtual")) move(step);
  }

  const tools =
    neighbour &&
    neighbours?.some(Boolean) !== false &&
    STEPS.map(({ step, text, label }, at) => (
      <Button key={step} aria-label={label} aria-disabled={neighbours && !neighbours[at]} onClick={() => move(step)}>
        {text}
      </Button>
    ));
  return (
    <Modal
      title={dataset.value?.type ?? "Dataset"}
      kind="dataset"
      subject={id}
      tools={tools}
      onKeyDown={press}
      onClose={() => change({ dataset: undefined })}
    >
      <Loaded from={dataset}>{describe}</Loaded>
    </Modal>
  );
}

/** The dataset that the address names, if any, over the current view. */
export function DatasetDialog({ id, neighbour }: { id: string | undefined; neighbour?: Neighbour | undefined }): Child {
  return id && <OpenDataset id={id} neighbour={neighbour} />;
}
