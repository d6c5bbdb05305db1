import { barX, plot, ruleX } from "@observablehq/plot";
import { formatCount, formatSeconds } from "../../shared/format.ts";
import type { PageIndex, Timeline } from "../../shared/page-data.ts";
import { button, element, onWidth } from "../parts/dom.ts";
import { colorOf, linkTo, nameOf } from "./data.ts";

const CRITICAL = "critical path";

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
function blocksIn(index: PageIndex, [from, to]: readonly [number, number], pixel: number): Block[] {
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

function legend({ tasks, timeline }: PageIndex): HTMLElement {
  const entry = (text: string, color: string): HTMLElement =>
    element("li", { class: "outcome", style: `--tone:${color}` }, text);
  const failure = timeline.bars.some((bar) => bar[4]) && entry("failed", "var(--failed)");
  return element(
    "ul",
    { class: "legend grow" },
    tasks.map((label, task) => entry(label, colorOf(task))),
    failure,
  );
}

function pathList(index: PageIndex): HTMLElement {
  const steps = index.timeline.criticalPath.map((quantum) =>
    element("li", {}, linkTo(quantum, nameOf(index, quantum)), ` ${formatSeconds(index.quanta.seconds[quantum] ?? 0)}`),
  );
  return element("details", {}, element("summary", {}, "The quanta of the critical path"), element("ol", {}, steps));
}

export function showTimeline(target: HTMLElement, index: PageIndex): void {
  const { lanes, bars, pauses } = index.timeline;
  const whole = bars.reduce((last, bar) => Math.max(last, bar[2]), 1e-3);
  const holder = element("div", {
    class: "timeline",
    tabindex: "0",
    role: "group",
    "aria-label": "Timeline. Plus and minus zoom; the arrow keys move.",
  });
  let view: readonly [number, number] = [0, whole];
  let timeAt = (_clientX: number): number => 0;

  const draw = (): void => {
    const width = holder.clientWidth;
    const [marginLeft, marginRight] = [
      Math.min(width / 3, 14 + 6.6 * Math.max(CRITICAL.length, ...lanes.map(({ length }) => length))),
      22,
    ];
    const [from, to] = view;
    const pixel = (to - from) / (width - marginLeft - marginRight);
    const [unit, size] = to - from > 3 * 3600 ? ["h", 3600] : to - from > 300 ? ["min", 60] : ["s", 1];
    timeAt = (clientX) => from + (clientX - holder.getBoundingClientRect().left - marginLeft) * pixel;
    holder.replaceChildren(
      plot({
        ...{ width, marginLeft, marginRight, marginTop: 4 },
        height: 36 + (lanes.length > 16 ? 14 : 30) * (lanes.length + 1),
        style: { font: "inherit", fontSize: "12px" },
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
      }),
    );
  };
  const look = (middle: number, length: number): void => {
    const half = Math.max(1e-4, Math.min(length, whole)) / 2;
    const centre = Math.max(half, Math.min(whole - half, middle));
    view = [centre - half, centre + half];
    draw();
  };
  const move = (shift: number, scale: number) => (): void =>
    look((view[0] + view[1]) / 2 + shift * (view[1] - view[0]), scale * (view[1] - view[0]));
  const actions = [
    ["←", "Earlier", "ArrowLeft", move(-0.4, 1)],
    ["→", "Later", "ArrowRight", move(0.4, 1)],
    ["+", "Zoom in", "+", move(0, 0.5)],
    ["−", "Zoom out", "-", move(0, 2)],
    ["All", "Show all", "0", () => look(0, whole)],
  ] as const;

  const band = element("div", { class: "band" });
  let pressed: number | undefined;
  holder.addEventListener(
    "keydown",
    ({ key, ctrlKey, metaKey }) => ctrlKey || metaKey || actions.find((action) => action[2] === key)?.[3](),
  );
  holder.addEventListener("pointerdown", ({ clientX }) => {
    pressed = clientX;
  });
  holder.addEventListener("pointermove", ({ clientX, buttons }) => {
    if (pressed === undefined || buttons !== 1) return band.remove();
    band.style.cssText = `left:${Math.min(pressed, clientX) - holder.getBoundingClientRect().left}px;width:${Math.abs(clientX - pressed)}px`;
    holder.append(band);
  });
  holder.addEventListener("pointerup", ({ clientX, target: hit }) => {
    const name = (hit as Element).getAttribute("aria-label");
    const other = pressed ?? clientX;
    pressed = undefined;
    band.remove();
    if (Math.abs(clientX - other) > 5) look(timeAt((other + clientX) / 2), Math.abs(timeAt(clientX) - timeAt(other)));
    else if (name?.startsWith("quantum-")) location.hash = name;
  });
  const controls = actions.map(([text, label, , action]) =>
    button(text, action, { "aria-label": label, title: label }),
  );
  const hint = element("p", { class: "muted small" }, "Drag across it to zoom, and click a bar to open its quantum.");
  target.replaceChildren(
    element("div", { class: "toolbar" }, legend(index), element("div", { class: "controls" }, controls)),
    holder,
    hint,
    pathList(index),
  );
  onWidth(holder, draw);
}
