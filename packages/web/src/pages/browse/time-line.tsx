import { formatCount } from "../../shared/format.ts";
import { useSize } from "../parts/hooks.ts";
import type { Child } from "../parts/pieces.tsx";
import { formatSecond, type Span, timeTicks, withMargins } from "../parts/time-axis.ts";
import { changed, hashOf } from "./address.ts";
import { collectionLink } from "./pieces.tsx";
import type { Lane, TimedExposure, ValidityRange } from "./protocol.ts";

/** Exposures that are closer than this many pixels share a bar. */
const BAR_PIXELS = 5;
const MOST_NAMED = 8;
const SERIES = 8;

/** How the address names an exposure. */
export const exposureKey = ({ instrument, id }: TimedExposure): string => `${instrument}/${id}`;

function placed([from, to]: Span, begin: number, end = begin): { left: string; width?: string } {
  const percent = (time: number): number => (100 * (Math.max(from, Math.min(to, time)) - from)) / (to - from);
  return { left: `${percent(begin)}%`, ...(end > begin && { width: `${percent(end) - percent(begin)}%` }) };
}

function rangeBar({ type, collection }: Lane, range: ValidityRange, span: Span, colour: number): Child {
  const { begin, end, text, where, runs, dataset } = range;
  if (end <= span[0] || begin >= span[1]) return undefined;
  const origin = runs.length > 1 ? formatCount(runs.length, "run") : runs[0]!;
  const title = `${type}, valid ${text}\nin ${origin}`;
  const href = dataset ? changed({ dataset }) : hashOf({ view: "search", of: type, in: collection, where });
  const kind = `range${begin < span[0] ? " open-left" : ""}${end > span[1] ? " open-right" : ""}`;
  const style = { ...placed(span, begin, end), "--tone": `var(--series-${colour % SERIES})` };
  return <a class={kind} href={href} {...{ title, style }}>{`${origin} · ${text}`}</a>;
}

/** Each bar begins at its first exposure, and never reaches across a change of calibration. */
function exposureBars(exposures: readonly TimedExposure[], lanes: readonly Lane[], span: Span, width: number): Child {
  const edges = Float64Array.from(
    new Set(lanes.flatMap(({ ranges }) => ranges.flatMap(({ begin, end }) => [begin, end]))),
  ).sort();
  const bars: TimedExposure[][] = [];
  let [edge, limit] = [0, Number.NEGATIVE_INFINITY];
  for (const exposure of exposures.filter(({ time }) => time >= span[0] && time <= span[1])) {
    if (exposure.time >= limit) {
      while (edges[edge]! <= exposure.time) edge++;
      limit = Math.min(
        exposure.time + (BAR_PIXELS * (span[1] - span[0])) / width,
        edges[edge] ?? Number.POSITIVE_INFINITY,
      );
      bars.push([]);
    }
    bars.at(-1)!.push(exposure);
  }
  const most = Math.max(...bars.map(({ length }) => length));
  return bars.map((own) => {
    const lines = own
      .slice(0, MOST_NAMED)
      .map(({ element, id, name, time }) => `${element} ${id} (${name}) at ${formatSecond(time)} TAI`);
    const title = [
      ...lines,
      ...(own.length > MOST_NAMED ? [`and ${formatCount(own.length - MOST_NAMED)} more`] : []),
    ].join("\n");
    const style = { ...placed(span, own[0]!.time), height: `${40 + (55 * own.length) / most}%` };
    const key = exposureKey(own[0]!);
    return (
      <a
        key={key}
        class="bin"
        href={changed({ exposure: key })}
        aria-label={title}
        tabIndex={-1}
        {...{ title, style }}
      />
    );
  });
}

interface TimeLineProps {
  readonly lanes: readonly Lane[];
  readonly exposures: readonly TimedExposure[];
  readonly span: Span;
  readonly chosen: TimedExposure | undefined;
}

export function TimeLine({ lanes, exposures, span: wanted, chosen }: TimeLineProps): Child {
  const [ref, width] = useSize();
  const span = withMargins(wanted);
  const ticks = timeTicks(...wanted, Math.max(2, width / 130));
  const runs = [...new Set(lanes.flatMap(({ ranges }) => ranges.map((range) => range.runs.join())))];
  const row = (name: string, note: string, track: Child): Child => (
    <div class="lane">
      <div>
        <b>{name}</b> <span class="muted small">{note}</span>
      </div>
      <div class="track">{track}</div>
    </div>
  );
  const draw = (lane: Lane, at: number): Child => [
    lane.collection !== lanes[at - 1]?.collection && <h3>{collectionLink(lane.collection)}</h3>,
    row(
      lane.type,
      lane.label,
      lane.ranges.map((range) => rangeBar(lane, range, span, runs.indexOf(range.runs.join()))),
    ),
  ];
  const isChosenInView = chosen && chosen.time >= span[0] && chosen.time <= span[1];
  return (
    <div class="lanes">
      <div class="lane rules" aria-hidden="true">
        <div />
        <div class="track">
          {ticks.map(([time]) => (
            <span key={time} style={placed(span, time)} />
          ))}
          {isChosenInView && <span class="chosen" style={placed(span, chosen.time)} />}
        </div>
      </div>
      <div class="lane axis small muted">
        <div>TAI</div>
        <div class="track" ref={ref}>
          {ticks.map(([time, label]) => (
            <span key={time} style={placed(span, time)}>
              {label}
            </span>
          ))}
        </div>
      </div>
      {exposures.length > 0 &&
        row("Exposures", formatCount(exposures.length), width > 0 && exposureBars(exposures, lanes, span, width))}
      {lanes.map(draw)}
    </div>
  );
}
