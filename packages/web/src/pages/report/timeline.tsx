// biome-ignore-all lint/a11y/noNoninteractiveTabindex: the timeline is worked by the keyboard
import { barX, type PlotOptions, ruleX } from "@observablehq/plot";
import { useCallback, useState } from "preact/hooks";
import { formatCount, formatSeconds } from "../../shared/format.ts";
import type { PageIndex, Timeline } from "../../shared/page-data.ts";
import { Button, type Child, Fold } from "../parts/pieces.tsx";
import { colorOf, legendOf, linkTo, nameOf } from "./data.tsx";
import { Drawing } from "./drawing.tsx";

const CRITICAL = "critical path";
const RIGHT_MARGIN = 22;

type Span = readonly [from: number, to: number];

/** One attempt, or several neighbours too short to tell apart. */
interface Block {
  readonly lane: string;
  readonly start: number;
  readonly quantum: number;
  readonly color: string;
  readonly isCritical: boolean;
  end: number;
  count: number;
}

/** Merges attempts into at most a few blocks for each pixel. Failures are drawn last, so that nothing covers them. */
function blocksIn(index: PageIndex, [from, to]: Span, pixel: number): Block[] {
  const { lanes, bars, criticalPath } = index.timeline;
  const critical = new Map<number, Timeline["bars"][number] | undefined>(
    criticalPath.map((quantum) => [quantum, undefined]),
  );
  for (const bar of bars)
    if (critical.has(bar[3]) && bar[1] >= (critical.get(bar[3])?.[1] ?? 0)) critical.set(bar[3], bar);
  const [plain, marked]: [Block[], Block[]] = [[], []];
  for (const bar of bars) {
    const [lane, start, end, quantum, failed] = bar;
    if (end < from || start > to) continue;
    const isCritical = critical.get(quantum) === bar;
    const blocks = failed || isCritical ? marked : plain;
    const color = failed ? "var(--failed)" : colorOf(index.quanta.task[quantum]!);
    const last = blocks.at(-1);
    const isTiny = last !== undefined && end - start < pixel && start - last.end < pixel;
    if (
      isTiny &&
      !isCritical &&
      !last.isCritical &&
      last.lane === lanes[lane] &&
      (last.color === color || end - last.start < pixel)
    ) {
      last.end = end;
      last.count++;
      continue;
    }
    const block = { lane: lanes[lane]!, start, end, quantum, color, isCritical, count: 1 };
    blocks.push(block);
    if (isCritical) marked.push({ ...block, lane: CRITICAL });
  }
  return [...plain, ...marked];
}

const leftMargin = ({ lanes }: Timeline, width: number): number =>
  Math.min(width / 3, 14 + 6.6 * Math.max(CRITICAL.length, ...lanes.map(({ length }) => length)));

function chartOf(index: PageIndex, view: Span, width: number): PlotOptions {
  const { lanes, pauses } = index.timeline;
  const [[from, to], marginLeft] = [view, leftMargin(index.timeline, width)];
  const pixel = (to - from) / (width - marginLeft - RIGHT_MARGIN);
  const [unit, size] = to - from > 3 * 3600 ? ["h", 3600] : to - from > 300 ? ["min", 60] : ["s", 1];
  return {
    ...{ marginLeft, marginRight: RIGHT_MARGIN, marginTop: 4 },
    height: 36 + (lanes.length > 16 ? 14 : 30) * (lanes.length + 1),
    x: {
      domain: [from / size, to / size],
      label: null,
      grid: true,
      ticks: width / 120,
      tickFormat: (tick: number) => `${Number(tick.toPrecision(8))} ${unit}`,
    },
    y: { domain: [CRITICAL, ...lanes], label: null, tickSize: 0, padding: 0.2 },
    color: { type: "identity" },
    marks: [
      barX(blocksIn(index, view, pixel), {
        y: "lane",
        x1: ({ start }: Block) => start / size,
        // Wide blocks leave a gap to their neighbours, and even the shortest block stays visible.
        x2: ({ start, end }: Block) =>
          Math.max(end - (end - start > 5 * pixel ? pixel : 0), start + 1.5 * pixel) / size,
        fill: "color",
        stroke: ({ isCritical, lane, color }: Block) => (isCritical && lane !== CRITICAL ? "var(--text)" : color),
        strokeWidth: ({ isCritical }: Block) => (isCritical ? 1.25 : 0),
        clip: true,
        title: ({ quantum, count, start, end }: Block) =>
          `${nameOf(index, quantum)}${count > 1 ? ` and ${formatCount(count - 1)} more` : ""}\n${formatSeconds(end - start)}`,
        // The blocks are not links, because the Tab key would then stop at each of thousands.
        ariaLabel: ({ quantum }: Block) => `quantum-${quantum}`,
        ariaHidden: "true",
      }),
      ruleX(pauses, {
        x: ([at]) => at / size,
        strokeDasharray: "3 3",
        clip: true,
        title: ([, seconds]) => `A pause of ${formatSeconds(seconds)}`,
      }),
    ],
  };
}

export function TimelineChart({ index }: { index: PageIndex }): Child {
  const { bars, criticalPath } = index.timeline;
  const whole = bars.reduce((last, bar) => Math.max(last, bar[2]), 1e-3);
  const [view, setView] = useState<Span>([0, whole]);
  /** While the pointer is down: where it was pressed and where it is, in pixels from the left. */
  const [drag, setDrag] = useState<Span>();
  const draw = useCallback((width: number) => chartOf(index, view, width), [view]);
  const look = (middle: number, length: number): void => {
    const half = Math.max(1e-4, Math.min(length, whole)) / 2;
    const centre = Math.max(half, Math.min(whole - half, middle));
    setView([centre - half, centre + half]);
  };
  const [from, length] = [view[0], view[1] - view[0]];
  const move = (shift: number, scale: number) => (): void => look(from + (0.5 + shift) * length, scale * length);
  const actions = [
    ["←", "Earlier", "ArrowLeft", move(-0.4, 1)],
    ["→", "Later", "ArrowRight", move(0.4, 1)],
    ["+", "Zoom in", "+", move(0, 0.5)],
    ["−", "Zoom out", "-", move(0, 2)],
    ["All", "Show all", "0", () => look(0, whole)],
  ] as const;
  const xOf = ({ clientX, currentTarget }: PointerEvent): number =>
    clientX - (currentTarget as Element).getBoundingClientRect().left;

  function release(event: PointerEvent): void {
    const [x, width] = [xOf(event), (event.currentTarget as Element).clientWidth];
    const [pressed, left] = [drag?.[0] ?? x, leftMargin(index.timeline, width)];
    const pixel = length / (width - left - RIGHT_MARGIN);
    const name = (event.target as Element).getAttribute("aria-label");
    setDrag(undefined);
    if (Math.abs(x - pressed) > 5) look(from + ((pressed + x) / 2 - left) * pixel, Math.abs(x - pressed) * pixel);
    else if (name?.startsWith("quantum-")) location.hash = name;
  }

  const colors = index.tasks.map((label, task) => [label, colorOf(task)] as const);
  const step = (quantum: number): Child => (
    <li>
      {linkTo(quantum, nameOf(index, quantum))} {formatSeconds(index.quanta.seconds[quantum] ?? 0)}
    </li>
  );
  return (
    <>
      <div class="toolbar">
        {legendOf(bars.some((bar) => bar[4]) ? [...colors, ["failed", "var(--failed)"]] : colors)}
        <div class="controls">
          {actions.map(([text, label, , action]) => (
            <Button key={label} aria-label={label} title={label} onClick={action}>
              {text}
            </Button>
          ))}
        </div>
      </div>
      <div
        class="timeline"
        tabIndex={0}
        role="application"
        aria-label="Timeline. Plus and minus zoom; the arrow keys move."
        onKeyDown={({ key, ctrlKey, metaKey }) =>
          ctrlKey || metaKey || actions.find((action) => action[2] === key)?.[3]()
        }
        onPointerDown={(event) => setDrag([xOf(event), xOf(event)])}
        onPointerMove={(event) => setDrag(drag && event.buttons === 1 ? [drag[0], xOf(event)] : undefined)}
        onPointerUp={release}
      >
        <Drawing draw={draw} />
        {drag && (
          <div class="band" style={{ left: `${Math.min(...drag)}px`, width: `${Math.abs(drag[1] - drag[0])}px` }} />
        )}
      </div>
      <p class="muted small">Drag across it to zoom, and click a bar to open its quantum.</p>
      <Fold summary="The quanta of the critical path">
        <ol>{criticalPath.map(step)}</ol>
      </Fold>
    </>
  );
}
