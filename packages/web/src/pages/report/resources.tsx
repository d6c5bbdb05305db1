import { barX, dot, type PlotOptions, ruleY, tickX } from "@observablehq/plot";
import { formatSeconds, quantile } from "../../shared/format.ts";
import type { PageIndex } from "../../shared/page-data.ts";
import type { Child } from "../parts/pieces.tsx";
import { colorOf } from "./data.tsx";
import { Drawing } from "./drawing.tsx";

/** A task with no more quanta than this shows each one as a dot. */
const MOST_DOTS = 150;

const shortened = (text: string, most: number): string => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

function chart(
  index: PageIndex,
  title: string,
  column: readonly (number | null)[],
  format: (value: number) => string,
): Child {
  const byTask = index.tasks.map((): number[] => []);
  for (const [quantum, value] of column.entries()) if (value) byTask[index.quanta.task[quantum]!]!.push(value);
  const boxes = byTask.flatMap((own, task) => {
    const values = Float64Array.from(own).sort();
    const [least, low, median, high, most] = [0, 0.25, 0.5, 0.75, 1].map((share) => quantile(values, share)) as [
      number,
      number,
      number,
      number,
      number,
    ];
    return own.length > 0
      ? [{ task: index.tasks[task]!, color: colorOf(task), own, least, low, median, high, most }]
      : [];
  });
  const dots = boxes.flatMap(({ own, task, color }) =>
    own.length <= MOST_DOTS ? own.map((value) => ({ value, task, color })) : [],
  );
  const [least, most] = [Math.min(...boxes.map((box) => box.least)), Math.max(...boxes.map((box) => box.most))];
  const isWide = most > 30 * least;
  const powers = Array.from({ length: 20 }, (_, at) => 10 ** (at - 7)).filter((tick) => tick >= least && tick <= most);
  const draw = (width: number): PlotOptions => ({
    height: 36 + 30 * boxes.length,
    marginLeft: Math.min(width / 2.5, 16 + 7 * Math.max(...boxes.map(({ task }) => task.length))),
    marginRight: 28,
    marginTop: 4,
    ariaLabel: `${title} by task. The table below has the figures.`,
    x: {
      grid: true,
      label: null,
      tickFormat: format,
      ...(isWide ? { type: "log", ticks: powers } : { zero: true, nice: true, ticks: width / 160 }),
    },
    y: {
      domain: boxes.map(({ task }) => task),
      label: null,
      tickSize: 0,
      padding: 0.4,
      tickFormat: (task: string) => shortened(task, width / 20),
    },
    color: { type: "identity" },
    marks: [
      ruleY(boxes, { y: "task", x1: "least", x2: "most", stroke: "color" }),
      barX(boxes, { y: "task", x1: "low", x2: "high", fill: "color", fillOpacity: 0.35, stroke: "color", rx: 2 }),
      dot(dots, { y: "task", x: "value", fill: "color", r: 2, fillOpacity: 0.6 }),
      tickX(boxes, { y: "task", x: "median", strokeWidth: 2, title: ({ median }) => `Median: ${format(median)}` }),
    ],
  });
  return (
    <figure>
      <figcaption>
        {title}
        {isWide && <span class="muted"> (log scale)</span>}
      </figcaption>
      {boxes.length > 0 && <Drawing draw={draw} />}
    </figure>
  );
}

export function Resources({ index }: { index: PageIndex }): Child {
  const mebibytes = index.quanta.memory.map((bytes) => bytes && bytes / 2 ** 20);
  return (
    <div class="split">
      {chart(index, "Time of a quantum", index.quanta.seconds, formatSeconds)}
      {chart(index, "Peak memory", mebibytes, (value) => `${Math.round(value)} MiB`)}
    </div>
  );
}
