import { formatCount } from "../../../shared/format.ts";
import { button, element, facts, select } from "../../parts/dom.ts";
import type { Footprints, Pairs } from "../protocol.ts";
import { fieldsOf, placeAround } from "./fields.ts";
import { Outlines } from "./outlines.ts";
import { colourOf, contextFor, resolveColour, skyPainter } from "./painter.ts";
import { type Place, Projection, positionOf } from "./projection.ts";

export interface SkyMapOptions {
  /** The first view, in the form that `onMove` reports. By default, everything is in view. */
  readonly place: string | undefined;
  onMove(place: string): void;
  describe(row: number): Promise<Pairs>;
  onOpen(row: number): void;
}

const [NARROWEST, WIDEST] = [0.005, 360];
const KEY_PIXELS = 60;
const SETTLE_MS = 250;
const HELP =
  "Footprints on the sky. Arrow keys move, plus and minus zoom, 0 goes back to the start, and Enter opens what is at the centre.";

const spellPosition = (ra: number, dec: number, digits: number): string =>
  `RA ${ra.toFixed(digits)}°, Dec ${dec < 0 ? "−" : "+"}${Math.abs(dec).toFixed(digits)}°`;

function parsePlace(text = ""): Place | undefined {
  const [ra = Number.NaN, dec = Number.NaN, field = 0] = text.split(",").map(Number);
  return Number.isFinite(ra) && Math.abs(dec) <= 90 && field >= NARROWEST && field <= WIDEST
    ? { ra, dec, field }
    : undefined;
}

function legendOf(footprints: Footprints, hidden: Set<number>, onChange: () => void): HTMLElement[] {
  return footprints.legend.map((name, group) => {
    const toggle = (): void => {
      if (!hidden.delete(group)) hidden.add(group);
      entry.ariaPressed = String(!hidden.has(group));
      onChange();
    };
    const entry = button(name, toggle, { class: "outcome quiet", "aria-pressed": "true" });
    entry.style.setProperty("--tone", colourOf(footprints, group));
    return entry;
  });
}

/** A map that can be dragged and zoomed, by pointer or keyboard. */
export function skyMap(footprints: Footprints, { place, onMove, describe, onOpen }: SkyMapOptions): HTMLElement {
  const outlines = new Outlines(footprints);
  const discs = outlines.discs();
  const [whole, fields] = [placeAround(discs), fieldsOf(discs)];
  const choice = select("Field", [
    ...fields.map(
      ({ place, count }, at) =>
        [String(at), `${spellPosition(place.ra, place.dec, 1)} (${formatCount(count)})`] as const,
    ),
    ["all", "All fields"],
  ]);
  const home = (): Place => (fields.length > 1 && fields[Number(choice.value)]?.place) || whole;
  choice.addEventListener("change", () => moveTo(home()));
  const [shapes, lines, highlight] = [element("canvas"), element("canvas"), element("canvas")];
  const tip = element("div", { class: "tip", hidden: "" });
  const readout = element("span", { class: "muted small readout" });
  const map = element(
    "div",
    { class: "map", tabindex: "0", role: "application", "aria-label": HELP },
    shapes,
    lines,
    highlight,
    tip,
  );
  const hidden = new Set<number>();
  const isShown = (outline: number): boolean => hidden.size === 0 || !hidden.has(footprints.groups[outline]!);
  const paint = skyPainter([shapes, lines], footprints, outlines, isShown);
  let view = new Projection(parsePlace(place) ?? home(), 1, 1);
  let wasDragged = false;
  let pointed: number | undefined;
  let settling: ReturnType<typeof setTimeout> | undefined;
  let drag: { x: number; y: number; hasMoved: boolean } | undefined;

  function redraw(at: Place = view.place): void {
    if (map.clientWidth === 0) return;
    view = new Projection(at, map.clientWidth, map.clientHeight);
    clearPointer();
    paint(view);
  }

  function moveTo({ ra, dec, field }: Place): void {
    redraw({ ra, dec, field: Math.max(NARROWEST, Math.min(WIDEST, field)) });
    clearTimeout(settling);
    const spelt = [ra.toFixed(5), dec.toFixed(5), view.place.field.toPrecision(4)].map(Number).join();
    settling = setTimeout(() => map.isConnected && onMove(spelt), SETTLE_MS);
  }

  /** Centres the view on what is now this far from its centre. */
  function shift(x: number, y: number, field = view.place.field): void {
    const [ra, dec] = positionOf(view.vectorAt(view.width / 2 + x, view.height / 2 + y) ?? view.centre);
    moveTo({ ra, dec, field });
  }

  /** Zooms so that one pixel, given by its offset from the centre, stays in place. */
  function zoom(factor: number, x = 0, y = 0): void {
    const field = Math.max(NARROWEST, Math.min(WIDEST, view.place.field * factor));
    const share = 1 - field / view.place.field;
    shift(x * share, y * share, field);
  }

  function clearPointer(): void {
    if (pointed !== undefined) highlight.width = 0;
    [pointed, tip.hidden] = [undefined, true];
  }

  async function point(x: number, y: number): Promise<void> {
    const vector = view.vectorAt(x, y);
    readout.textContent = vector ? spellPosition(...positionOf(vector), 4) : "";
    const [outline, ...others] = outlines.at(view, x, y, isShown);
    if (outline === undefined) return clearPointer();
    tip.classList.toggle("right", x < view.width / 2);
    if (outline === pointed) return;
    pointed = outline;
    const context = contextFor(highlight, view);
    [context.strokeStyle, context.lineWidth] = [resolveColour(map, "var(--text)"), 2];
    if (outlines.trace(context, view, outline)) context.stroke();
    const pairs = await describe(footprints.rows[outline]!).catch(() => []);
    if (pointed !== outline) return;
    tip.replaceChildren(
      facts(pairs),
      others.length > 0 ? element("span", { class: "muted" }, `and ${formatCount(others.length)} more here`) : "",
    );
    tip.hidden = false;
  }

  function open(x: number, y: number): void {
    const [outline] = outlines.at(view, x, y, isShown);
    if (outline !== undefined) onOpen(footprints.rows[outline]!);
  }

  const keys: Readonly<Record<string, () => void>> = {
    ArrowLeft: () => shift(-KEY_PIXELS, 0),
    ArrowRight: () => shift(KEY_PIXELS, 0),
    ArrowUp: () => shift(0, -KEY_PIXELS),
    ArrowDown: () => shift(0, KEY_PIXELS),
    "+": () => zoom(1 / 1.6),
    "=": () => zoom(1 / 1.6),
    "-": () => zoom(1.6),
    "0": () => moveTo(home()),
    Enter: () => open(view.width / 2, view.height / 2),
  };
  map.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    keys[event.key]!();
    void point(view.width / 2, view.height / 2);
  });
  const wheel = (event: WheelEvent): void => {
    event.preventDefault();
    zoom(
      Math.exp(event.deltaY * (event.deltaMode === 0 ? 0.002 : 0.05)),
      event.offsetX - view.width / 2,
      event.offsetY - view.height / 2,
    );
  };
  map.addEventListener("wheel", wheel, { passive: false });
  map.addEventListener("pointerdown", ({ offsetX: x, offsetY: y, pointerId, isPrimary, button: pressed }) => {
    if (!isPrimary || pressed !== 0) return;
    drag = { x, y, hasMoved: false };
    map.setPointerCapture(pointerId);
  });
  map.addEventListener("pointermove", ({ offsetX: x, offsetY: y, isPrimary }) => {
    if (!drag) return void point(x, y);
    if (!isPrimary || (!drag.hasMoved && Math.hypot(x - drag.x, y - drag.y) < 4)) return;
    shift(drag.x - x, drag.y - y);
    drag = { x, y, hasMoved: true };
  });
  map.addEventListener("click", ({ offsetX, offsetY }) => !wasDragged && open(offsetX, offsetY));

  map.addEventListener("lostpointercapture", () => {
    [wasDragged, drag] = [drag?.hasMoved ?? false, undefined];
  });
  map.addEventListener("pointerleave", clearPointer);
  new ResizeObserver(() => redraw()).observe(map);
  // The probe's colour changes with the theme, whether the system or the button changes it.
  const probe = map.appendChild(element("span", { class: "theme-probe" }));
  probe.addEventListener("transitionend", () => redraw());

  const { sources, unplaced } = footprints;
  const lacking = unplaced > 0 ? `; none for ${formatCount(unplaced, "row")}` : "";
  const caption = `${formatCount(outlines.count, "footprint")}, from ${sources.join(" and ")}${lacking}`;
  return element(
    "div",
    { class: "sky" },
    map,
    element(
      "div",
      { class: "toolbar" },
      element("span", { class: "muted small" }, caption),
      footprints.legend.length > 1 && legendOf(footprints, hidden, redraw),
      element("span", { class: "grow" }),
      readout,
      fields.length > 1 && choice,
      element(
        "div",
        { class: "segments" },
        button("−", () => zoom(1.6), { "aria-label": "Zoom out" }),
        button("+", () => zoom(1 / 1.6), { "aria-label": "Zoom in" }),
        button("Fit", () => moveTo(home())),
      ),
    ),
  );
}
