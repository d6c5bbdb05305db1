import { formatCount } from "../../shared/format.ts";
import { useDraft, useLoad } from "../parts/hooks.ts";
import { Button, type Child, Choice, Facts, Loaded, Note } from "../parts/pieces.tsx";
import { formatMinute, formatSecond, type Span, spanOf } from "../parts/time-axis.ts";
import { type Address, change, changed, hashOf } from "./address.ts";
import { ask } from "./client.ts";
import { Empty, Field, type ViewProps } from "./pieces.tsx";
import type { Lane, TimedExposure, ValidCalibrations } from "./protocol.ts";
import { exposureKey, TimeLine } from "./time-line.tsx";

const MOST_LANES = 300;
const LEAD =
  "When each calibration is valid, coloured by its run. Data IDs with the same ranges share a line. Open a range for its datasets, or an exposure for its calibrations.";

/** The times that the address gives. By default they run from the first finite edge or exposure to the last. */
function spanIn({ from, to }: Address, lanes: readonly Lane[], exposures: readonly TimedExposure[]): Span {
  const edges = lanes.flatMap(({ ranges }) => ranges.flatMap(({ begin, end }) => [begin, end]));
  const times = Float64Array.from([...edges, exposures[0]?.time, exposures.at(-1)?.time], Number)
    .filter(Number.isFinite)
    .sort();
  const [first, last] = spanOf(times[0] ?? Date.now(), times.at(-1) ?? Date.now());
  return [Date.parse(`${from}Z`) || first, Date.parse(`${to}Z`) || last];
}

function calibrationLinks({ type, collections, where, runs }: ValidCalibrations): Child {
  if (runs.length === 0) return <span class="muted">None is valid.</span>;
  return runs.map(({ run, count, dataset }) => {
    const href = dataset ? changed({ dataset }) : hashOf({ view: "search", of: type, in: collections.join(), where });
    return (
      <div key={run}>
        <a href={href}>{run}</a> <span class="muted">{count > 1 && formatCount(count, "dataset")}</span>
      </div>
    );
  });
}

/** An exposure, with the calibrations that are valid for it. */
function Chosen({
  exposures,
  at,
  collection,
}: {
  exposures: readonly TimedExposure[];
  at: number;
  collection: string | undefined;
}): Child {
  const exposure = exposures[at]!;
  const valid = useLoad(() => ask("calibrationsOf", exposure, collection), [exposure, collection]);
  const stepper = (text: string, label: string, other: TimedExposure | undefined): Child => (
    <Button aria-label={label} aria-disabled={!other} onClick={() => other && change({ exposure: exposureKey(other) })}>
      {text}
    </Button>
  );
  return (
    <section class="card exposure" aria-label="The chosen exposure">
      <header class="toolbar">
        <h2 class="grow">{`${exposure.instrument} ${exposure.element} ${exposure.id}`}</h2>
        {[stepper("←", "Previous exposure", exposures[at - 1]), stepper("→", "Next exposure", exposures[at + 1])]}
        <Button onClick={() => change({ exposure: undefined })}>Close</Button>
      </header>
      <Note>{`${exposure.name}, begun at ${formatSecond(exposure.time)} TAI`}</Note>
      <Loaded from={valid}>{(all) => <Facts pairs={all.map((each) => [each.type, calibrationLinks(each)])} />}</Loaded>
    </section>
  );
}

/** A box that changes the address when its text is complete, and not at each key. */
function AddressBox({
  label,
  type,
  value,
  onSet,
}: {
  label: string;
  type: "text" | "datetime-local";
  value: string;
  onSet(text: string): void;
}): Child {
  const [text, setText] = useDraft(value, [value]);
  const attributes: object = { type, size: 12 };
  return (
    <Field label={label}>
      <input
        {...attributes}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
        onChange={(event) => onSet(event.currentTarget.value)}
      />
    </Field>
  );
}

/** When each calibration is valid, beside the exposures that need one. */
export function Calibrations({ catalogue: { collections, types }, address }: ViewProps): Child {
  const validity = useLoad(() => ask("validity", address.in), [address.in]);
  const exposures = validity.value?.exposures ?? [];
  const lanes = validity.value?.lanes.filter(({ type }) => !address.of || type === address.of) ?? [];
  const span = spanIn(address, lanes, exposures);
  const at = address.exposure
    ? exposures.findIndex((each) => [exposureKey(each), each.id, each.name].includes(address.exposure!))
    : -1;
  const byName = new Map(collections.map((collection) => [collection.name, collection]));
  const isCalibrating = (name: string): boolean =>
    byName.get(name)!.type === "CALIBRATION" || byName.get(name)!.children.some(isCalibrating);
  const choice = (label: string, key: "in" | "of", names: readonly string[]): Child => (
    <Field label={label}>
      <Choice
        label={label}
        value={address[key]}
        choices={[["", "All"], ...names]}
        onChoose={(name) => change({ [key]: name })}
      />
    </Field>
  );
  const timeBox = (label: string, key: "from" | "to", time: number): Child => (
    <AddressBox
      label={label}
      type="datetime-local"
      value={validity.value ? formatMinute(time) : ""}
      onSet={(text) => change({ [key]: text })}
    />
  );

  function draw(): Child {
    if (lanes.length === 0)
      return (
        <Empty
          title="No calibrations are certified here"
          notes={[["Give them a validity range with ", <code>butler certify-calibrations</code>, "."]]}
        />
      );
    if (span[0] >= span[1]) return <Note>"From" must be before "To".</Note>;
    const more = `${formatCount(lanes.length - MOST_LANES, "more line")}. Choose a collection or a dataset type to see them.`;
    return [
      <TimeLine lanes={lanes.slice(0, MOST_LANES)} {...{ exposures, span }} chosen={exposures[at]} />,
      lanes.length > MOST_LANES && <Note>{more}</Note>,
    ];
  }

  return (
    <div>
      <h1>Calibrations</h1>
      <p class="lead">{LEAD}</p>
      <div class="card search toolbar" hidden={lanes.length === 0 && !address.in && !address.of}>
        {choice("Collection", "in", [...byName.keys()].filter(isCalibrating))}
        {choice(
          "Dataset type",
          "of",
          types.flatMap(({ name, isCalibration }) => (isCalibration ? name : [])),
        )}
        {[timeBox("From", "from", span[0]), timeBox("To", "to", span[1])]}
        <AddressBox
          label="Exposure"
          type="text"
          value={exposures[at]?.id ?? address.exposure ?? ""}
          onSet={(text) => change({ exposure: text.trim() })}
        />
        {(address.from || address.to) && (
          <Button onClick={() => change({ from: undefined, to: undefined })}>Show all times</Button>
        )}
      </div>
      {at >= 0 && <Chosen exposures={exposures} at={at} collection={address.in} />}
      {at < 0 && address.exposure && validity.value && (
        <Note>No exposure with a time has the id or the name {address.exposure}.</Note>
      )}
      <div class="card">
        <Loaded from={validity}>{draw}</Loaded>
      </div>
    </div>
  );
}
