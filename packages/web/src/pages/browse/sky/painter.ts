import type { Footprints } from "../protocol.ts";
import { drawGraticule } from "./graticule.ts";
import type { Outlines } from "./outlines.ts";
import type { Projection } from "./projection.ts";

/**
 * The drawing budget of one animation frame, where a small outline costs 1. The rest is drawn in later frames, so
 * dragging stays smooth.
 */
const COST_PER_FRAME = 1500;
const PIXELS_PER_COST = 12;
/** Outlines are not filled where more than this many overlap: the fill would show nothing, and filling is slow. */
const DEEPEST_FILLED = 12;
/** Stepping through the outlines by a large prime visits each once, and shows the whole pattern early. */
const STRIDE = 15_485_863;
/** The legend is in order of wavelength, so a short legend is coloured from blue to red. */
const SERIES = [3, 0, 1, 4, 2, 7, 6, 5];

/** The CSS colour of an entry of the legend. Tracts, patches and the like are grey beside the bands. */
export function colourOf({ legend, sources }: Footprints, group: number): string {
  if (legend.length === 1) return "var(--accent)";
  const bands = legend.filter((name) => !sources.includes(name));
  const place = bands.indexOf(legend[group]!);
  if (bands.length === 0) return `var(--series-${group === 0 ? 0 : 2})`;
  const series = bands.length <= 3 ? [0, 4, 2] : bands.length <= 5 ? SERIES.slice(1) : SERIES;
  return place < 0 ? "var(--muted)" : `var(--series-${series[place % series.length]})`;
}

/** Sizes a canvas for a view, which also clears it. */
function contextFor(canvas: HTMLCanvasElement, { width, height }: Projection): CanvasRenderingContext2D {
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const context = canvas.getContext("2d")!;
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}

/** Resolves a CSS colour to a plain value, because a canvas does not understand CSS variables. */
function resolveColour(within: HTMLElement, colour: string): string {
  const probe = within.appendChild(document.createElement("span"));
  probe.style.color = colour;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

/** Outlines one footprint on the top canvas of a map, or clears that canvas. */
export function paintHighlight(
  map: HTMLElement,
  view: Projection,
  outlines: Outlines,
  outline: number | undefined,
): void {
  const canvas = map.querySelectorAll("canvas")[2]!;
  canvas.width = 0;
  if (outline === undefined) return;
  const context = contextFor(canvas, view);
  [context.strokeStyle, context.lineWidth] = [resolveColour(map, "var(--text)"), 2];
  if (outlines.trace(context, view, outline)) context.stroke();
}

/** Begins to paint the footprints on a map's first canvas and the graticule on its second. The result stops that. */
export function paintSky(
  map: HTMLElement,
  view: Projection,
  footprints: Footprints,
  outlines: Outlines,
  isShown: (outline: number) => boolean,
): () => void {
  const [shapes, lines] = map.querySelectorAll("canvas") as unknown as [HTMLCanvasElement, HTMLCanvasElement];
  const depth = outlines.depth;
  // Many dots are fainter, so that their density shows.
  const dotAlpha = Math.min(0.7, 30 / Math.sqrt(outlines.count));
  let frame = requestAnimationFrame(paint);
  shapes.ariaBusy = "true";

  function paint(): void {
    const resolve = (colour: string): string => resolveColour(map, colour);
    const colours = footprints.legend.map((_, group) => resolve(colourOf(footprints, group)));
    const grid = contextFor(lines, view);
    [grid.strokeStyle, grid.fillStyle, grid.font, grid.globalAlpha] = [
      resolve("var(--muted)"),
      resolve("var(--muted)"),
      "12px Inter, system-ui, sans-serif",
      0.22,
    ];
    const writeLabels = drawGraticule(grid, view);
    [grid.globalAlpha, grid.strokeStyle, grid.lineWidth, grid.lineJoin] = [1, resolve("var(--sunken)"), 3, "round"];
    writeLabels();
    const context = contextFor(shapes, view);
    const chord = 2 * Math.sin(view.reach / 2) + 0.01 * view.reach;
    const paintFrom = (first: number): void => {
      let turn = first;
      for (let cost = 0; turn < outlines.count && cost < COST_PER_FRAME; turn++) {
        const outline = (turn * STRIDE) % outlines.count;
        const kind = isShown(outline) ? outlines.trace(context, view, outline, chord) : undefined;
        if (!kind) continue;
        cost += 1 + Math.min(view.height, outlines.radius(outline) * view.scale) / PIXELS_PER_COST;
        context.fillStyle = context.strokeStyle = colours[footprints.groups[outline]!]!;
        context.globalAlpha = kind === "dot" ? dotAlpha : 0.16 / depth ** 0.7;
        if (kind === "dot" || depth <= DEEPEST_FILLED) context.fill();
        context.globalAlpha = Math.max(0.25, 0.9 / Math.sqrt(depth));
        if (kind === "shape") context.stroke();
      }
      shapes.ariaBusy = String(turn < outlines.count);
      if (turn < outlines.count) frame = requestAnimationFrame(() => paintFrom(turn));
    };
    paintFrom(0);
  }

  return () => cancelAnimationFrame(frame);
}
