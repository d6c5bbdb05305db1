import { formatCount } from "../../shared/format.ts";
import { button, type Child, element, onWidth, select } from "../parts/dom.ts";
import { type Address, currentAddress, datasetLink, goTo, link, type View } from "./address.ts";
import { ask } from "./client.ts";
import { breakable, field, later, note } from "./pieces.ts";
import type { Catalogue, Lane, Validity, ValidityRange } from "./protocol.ts";
import { spanAround, spellMinute, timeTicks } from "./time-axis.ts";

const MOST_LANES = 300;
const BINS = 240;
const SERIES = 8;

type Span = readonly [from: number, to: number];

/** From the first finite edge or exposure to the last. */
function wholeSpan({ lanes, exposures }: Validity): Span {
  const edges = lanes.flatMap(({ ranges }) => ranges.flatMap(({ begin, end }) => [begin, end]));
  const times = Float64Array.from(
    [...edges, exposures[0], exposures.at(-1)].filter((time) => Number.isFinite(time)) as number[],
  ).sort();
  return spanAround(times[0] ?? Date.now(), times.at(-1) ?? Date.now());
}

function placed(node: HTMLElement, [from, to]: Span, begin: number, end?: number): HTMLElement {
  const percent = (time: number): number => (100 * (Math.max(from, Math.min(to, time)) - from)) / (to - from);
  node.style.left = `${percent(begin)}%`;
  if (end !== undefined) node.style.width = `${percent(end) - percent(begin)}%`;
  return node;
}

function bar({ type, collection }: Lane, range: ValidityRange, span: Span, colour: number): Child {
  const { begin, end, text, where, runs, dataset } = range;
  if (end <= span[0] || begin >= span[1]) return undefined;
  const origin = runs.length > 1 ? formatCount(runs.length, "run") : runs[0]!;
  const title = `${type}, valid ${text}\nin ${origin}`;
  const attributes = {
    class: `range${begin < span[0] ? " open-left" : ""}${end > span[1] ? " open-right" : ""}`,
    title,
    "aria-label": title,
  };
  const node = dataset
    ? datasetLink(dataset, `${origin} · ${text}`, attributes)
    : link({ view: "search", of: type, in: collection, where }, `${origin} · ${text}`, attributes);
  node.style.setProperty("--tone", `var(--series-${colour % SERIES})`);
  return placed(node, span, begin, end);
}

function exposureBars(times: Float64Array, span: Span): Child {
  const width = (span[1] - span[0]) / BINS;
  const counts = new Uint32Array(BINS);
  for (const time of times) if (time >= span[0] && time < span[1]) counts[Math.floor((time - span[0]) / width)]!++;
  const most = Math.max(...counts);
  return Array.from(counts, (count, bin) => {
    if (count === 0) return undefined;
    const begin = span[0] + bin * width;
    const node = element("span", {
      class: "bin",
      title: `${formatCount(count, "exposure")} from ${spellMinute(begin).replace("T", " ")}`,
    });
    node.style.height = `${15 + (75 * count) / most}%`;
    return placed(node, span, begin, begin + width);
  });
}

function timeLine(lanes: readonly Lane[], exposures: Float64Array, span: Span): HTMLElement {
  const row = (label: Child, track: Child): HTMLElement =>
    element("div", { class: "lane" }, element("div", {}, label), element("div", { class: "track" }, track));
  const [axis, grid] = [element("div", { class: "track" }), element("div", { class: "track" })];
  const runs = new Map<string, number>();
  const colourOf = (range: ValidityRange): number => {
    const key = range.runs.join();
    return runs.get(key) ?? runs.set(key, runs.size).get(key)!;
  };
  const rows = lanes.slice(0, MOST_LANES).map((lane, at) => [
    lane.collection !== lanes[at - 1]?.collection &&
      element("h3", {}, link({ in: lane.collection }, breakable(lane.collection))),
    row(
      [element("b", {}, lane.type), " ", element("span", { class: "muted small" }, lane.label)],
      lane.ranges.map((range) => bar(lane, range, span, colourOf(range))),
    ),
  ]);
  const node = element(
    "div",
    { class: "lanes" },
    element("div", { class: "lane rules", "aria-hidden": "true" }, element("div"), grid),
    element(
      "div",
      { class: "lane axis small muted" },
      element("div", {}, `TAI, from ${spellMinute(span[0]).slice(0, 10)}`),
      axis,
    ),
    exposures.length > 0 &&
      row(
        [element("b", {}, "Exposures"), " ", element("span", { class: "muted small" }, formatCount(exposures.length))],
        exposureBars(exposures, span),
      ),
    rows,
  );
  requestAnimationFrame(() =>
    onWidth(axis, (width) => {
      const ticks = timeTicks(...span, Math.max(2, width / 100));
      const hasRoom = ([time]: [number, string]): boolean =>
        (Math.min(time - span[0], span[1] - time) / (span[1] - span[0])) * width > 32;
      axis.replaceChildren(
        ...ticks.filter(hasRoom).map(([time, label]) => placed(element("span", {}, label), span, time)),
      );
      grid.replaceChildren(...ticks.map(([time]) => placed(element("span"), span, time)));
    }),
  );
  return node;
}

/** When each calibration is valid, beside the exposures that need one. */
export function calibrationsView({ collections, types }: Catalogue): View {
  const byName = new Map(collections.map((collection) => [collection.name, collection]));
  const isCalibrating = (name: string): boolean =>
    byName.get(name)!.type === "CALIBRATION" || byName.get(name)!.children.some(isCalibrating);
  const choices = (names: readonly string[]): [string, string][] => [
    ["", "All"],
    ...names.map((name): [string, string] => [name, name]),
  ];
  const controls = {
    in: select("Collection", choices([...byName.keys()].filter(isCalibrating))),
    of: select("Dataset type", choices(types.flatMap(({ name, isCalibration }) => (isCalibration ? name : [])))),
    from: element("input", { type: "datetime-local" }),
    to: element("input", { type: "datetime-local" }),
  };
  for (const [key, control] of Object.entries(controls))
    control.addEventListener("change", () => goTo({ ...currentAddress(), [key]: control.value }));
  const reset = button("Show all times", () => goTo({ ...currentAddress(), from: undefined, to: undefined }));
  const fields = [
    field("Collection", controls.in),
    field("Dataset type", controls.of),
    field("From", controls.from),
    field("To", controls.to),
  ];
  const toolbar = element("div", { class: "card search toolbar" }, fields, reset);
  const body = element("div", { class: "card" });
  const lead =
    "When each calibration is valid, coloured by its run. Data IDs with the same ranges share a line. Open a range for its datasets.";
  const node = element(
    "div",
    {},
    element("h1", {}, "Calibrations"),
    element("p", { class: "lead" }, lead),
    toolbar,
    body,
  );
  let loaded: readonly [collection: string | undefined, validity: Validity] | undefined;
  let shown = "";

  async function draw(address: Address, key: string): Promise<Child> {
    const validity = loaded && loaded[0] === address.in ? loaded[1] : await ask("validity", address.in);
    loaded = [address.in, validity];
    if (key !== shown) return undefined;
    const lanes = validity.lanes.filter(({ type }) => !address.of || type === address.of);
    toolbar.hidden = lanes.length === 0 && !address.in && !address.of;
    if (lanes.length === 0)
      return element(
        "div",
        { class: "empty" },
        element("h3", {}, "No calibrations are certified here"),
        note(["Give them a validity range with ", element("code", {}, "butler certify-calibrations"), "."]),
      );
    const whole = wholeSpan({ ...validity, lanes });
    const [from, to] = [address.from, address.to].map((text, at) => Date.parse(`${text}Z`) || whole[at]!) as [
      number,
      number,
    ];
    if (from >= to) return note('"From" must be before "To".');
    for (const [control, time] of [
      [controls.from, from],
      [controls.to, to],
    ] as const)
      if (document.activeElement !== control) control.value = spellMinute(time);
    const more =
      lanes.length > MOST_LANES &&
      note(
        `${formatCount(lanes.length - MOST_LANES, "more line")}. Choose a collection or a dataset type to see them.`,
      );
    return [timeLine(lanes, validity.exposures, [from, to]), more];
  }

  function show(address: Address): void {
    const key = JSON.stringify([address.in, address.of, address.from, address.to]);
    if (key === shown) return;
    shown = key;
    [controls.in.value, controls.of.value] = [address.in ?? "", address.of ?? ""];
    reset.hidden = !address.from && !address.to;
    body.replaceChildren(later(draw(address, key)));
  }

  return { node, show };
}
