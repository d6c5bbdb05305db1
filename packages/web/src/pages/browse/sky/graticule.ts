import { DEGREE, type Projection, vectorAt } from "./projection.ts";

const STEPS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30];
const SPACING_PIXELS = 90;
const POINTS = 120;

type Point = readonly [x: number, y: number];

const stepFor = (degrees: number): number => STEPS.find((step) => step >= degrees) ?? STEPS.at(-1)!;

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.ceil(to / step) - first }, (_, at) => Number(((first + at) * step).toFixed(3)));
}

/** Draws lines of RA and Dec. Returns a function that draws their labels, each with a halo in the stroke style. */
export function drawGraticule(context: CanvasRenderingContext2D, view: Projection): () => void {
  const { ra, dec } = view.place;
  const reach = view.reach / DEGREE;
  const hasPole = Math.abs(dec) + reach >= 90;
  const across = hasPole ? 180 : Math.asin(Math.sin(view.reach) / Math.cos(dec * DEGREE)) / DEGREE;
  const [south, north] = [Math.max(-90, dec - reach), Math.min(90, dec + reach)];
  const spacing = SPACING_PIXELS / view.scale / DEGREE;
  const isWhole = view.place.field > 150;
  const labels: [text: string, ...Point][] = [];

  /** Gives the points of the line that are in view. */
  function line(positionAt: (share: number) => readonly [number, number]): Point[] {
    const seen: Point[] = [];
    let isDown = false;
    for (let at = 0; at <= 4 * POINTS; at++) {
      const wasDown = isDown;
      isDown = view.project(...vectorAt(...positionAt(at / (4 * POINTS))));
      if (isDown) context[wasDown ? "lineTo" : "moveTo"](view.x, view.y);
      if (isDown && view.x > 0 && view.x < view.width && view.y > 0 && view.y < view.height)
        seen.push([view.x, view.y]);
    }
    return seen;
  }

  function label(text: string, point: Point | undefined): void {
    if (!point || point[0] < 0 || point[0] > view.width || point[1] < 0 || point[1] > view.height) return;
    const [x, y] = [Math.min(view.width - 50, point[0] + 4), Math.max(14, Math.min(view.height - 6, point[1] - 4))];
    if (labels.every(([, otherX, otherY]) => Math.abs(x - otherX) > 46 || Math.abs(y - otherY) > 14))
      labels.push([text, x, y]);
  }

  const pointAt = (...position: [number, number]): Point | undefined =>
    view.project(...vectorAt(...position)) ? [view.x, view.y] : undefined;
  context.beginPath();
  for (const level of multiples(stepFor(spacing), south, north).filter((each) => Math.abs(each) < 90)) {
    const seen = line((share) => [ra - across + 2 * across * share, level]);
    const text = `${level < 0 ? "−" : level > 0 ? "+" : ""}${Math.abs(level)}°`;
    if (!isWhole || level !== 0)
      label(text, isWhole || hasPole ? pointAt(ra, level) : seen.sort((a, b) => a[0] - b[0])[0]);
  }
  for (const hour of multiples(hasPole ? 30 : stepFor(spacing / Math.cos(dec * DEGREE)), ra - across, ra + across)) {
    const seen = line((share) => [hour, south + (north - south) * share]);
    const outermost = hasPole && dec < 0 ? seen.at(-1) : seen[0];
    label(`${Number((((hour % 360) + 360) % 360).toFixed(3))}°`, isWhole ? pointAt(hour, 0) : outermost);
  }
  context.moveTo(view.width / 2 + 2 * view.scale, view.height / 2);
  if (view.reach >= Math.PI - 1e-6) context.arc(view.width / 2, view.height / 2, 2 * view.scale, 0, 2 * Math.PI);
  context.stroke();
  return () => {
    for (const [text, x, y] of labels) {
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
    }
  };
}
