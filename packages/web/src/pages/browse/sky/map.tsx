// biome-ignore-all lint/a11y/noNoninteractiveTabindex: the map is worked by the keyboard
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { formatCount } from "../../../shared/format.ts";
import { useDraft, useLoad, useSize } from "../../parts/hooks.ts";
import { type Child, Facts } from "../../parts/pieces.tsx";
import type { Footprints, Pairs } from "../protocol.ts";
import type { Outlines } from "./outlines.ts";
import { paintHighlight, paintSky } from "./painter.ts";
import { formatPosition, type Place, Projection, positionOf, zoomed } from "./projection.ts";

interface SkyMapProps {
  readonly footprints: Footprints;
  readonly outlines: Outlines;
  readonly place: Place;
  readonly home: Place;
  isShown(outline: number): boolean;
  describe(row: number): Promise<Pairs>;
  onMove(place: Place): void;
  /** Gets the position under the pointer, in words. */
  onPoint(text: string): void;
  onOpen(rows: readonly number[]): void;
}

type Pixel = readonly [x: number, y: number];

const KEY_PIXELS = 60;
const HELP =
  "Footprints on the sky. Arrow keys move, plus and minus zoom, 0 goes back to the start, and Enter opens what is at the centre.";

/** A map that can be dragged and zoomed, by pointer or keyboard. */
export function SkyMap({
  footprints,
  outlines,
  place,
  home,
  isShown,
  describe,
  onMove,
  onPoint,
  onOpen,
}: SkyMapProps): Child {
  const [ref, width, height] = useSize();
  const view = useMemo(() => new Projection(place, width, height), [place.ra, place.dec, place.field, width, height]);
  const [pointer, setPointer] = useDraft<Pixel | undefined>(undefined, [footprints]);
  const [themes, setThemes] = useState(0);
  const drag = useRef<{ at: Pixel; hasMoved: boolean } | undefined>(undefined);
  const outlinesAt = (pixel: Pixel | undefined): number[] =>
    pixel && width > 0 ? outlines.at(view, ...pixel, isShown) : [];
  const pointed = useMemo(() => outlinesAt(pointer), [view, isShown, pointer]);
  const rows = outlines.rowsOf(pointed);
  const { value: pairs } = useLoad(async () => rows[0] !== undefined && describe(rows[0]), [rows[0]]);
  useLayoutEffect(
    () => (width > 0 ? paintSky(ref.current!, view, footprints, outlines, isShown) : undefined),
    [view, isShown, themes],
  );
  useLayoutEffect(() => paintHighlight(ref.current!, view, outlines, pointed[0]), [view, pointed[0]]);
  useLayoutEffect(() => {
    const vector = pointer && view.vectorAt(...pointer);
    onPoint(vector ? formatPosition(...positionOf(vector), 4) : "");
  }, [view, pointer]);

  /** Centres the view on what is now this far from its centre. */
  function shift(x: number, y: number, field = place.field): void {
    const [ra, dec] = positionOf(view.vectorAt(width / 2 + x, height / 2 + y) ?? view.centre);
    onMove({ ra, dec, field });
  }

  function open(pixel: Pixel): void {
    const found = outlines.rowsOf(outlinesAt(pixel));
    if (found.length > 0) onOpen(found.sort((a, b) => a - b));
  }

  const centre: Pixel = [width / 2, height / 2];
  const keys: Readonly<Record<string, () => void>> = {
    ArrowLeft: () => shift(-KEY_PIXELS, 0),
    ArrowRight: () => shift(KEY_PIXELS, 0),
    ArrowUp: () => shift(0, -KEY_PIXELS),
    ArrowDown: () => shift(0, KEY_PIXELS),
    "+": () => onMove(zoomed(place, 1 / 1.6)),
    "=": () => onMove(zoomed(place, 1 / 1.6)),
    "-": () => onMove(zoomed(place, 1.6)),
    "0": () => onMove(home),
    Enter: () => open(centre),
  };
  const listeners = {
    onKeyDown(event: KeyboardEvent): void {
      if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(keys, event.key)) return;
      event.preventDefault();
      keys[event.key]!();
      setPointer(centre);
    },
    /** The pixel under the pointer stays in place. */
    onWheel(event: WheelEvent): void {
      event.preventDefault();
      const { field } = zoomed(place, Math.exp(event.deltaY * (event.deltaMode === 0 ? 0.002 : 0.05)));
      const share = 1 - field / place.field;
      shift((event.offsetX - width / 2) * share, (event.offsetY - height / 2) * share, field);
    },
    onPointerDown({ offsetX, offsetY, pointerId, isPrimary, button }: PointerEvent): void {
      if (!isPrimary || button !== 0) return;
      drag.current = { at: [offsetX, offsetY], hasMoved: false };
      ref.current!.setPointerCapture(pointerId);
    },
    onPointerMove({ offsetX: x, offsetY: y, isPrimary, buttons }: PointerEvent): void {
      const held = buttons === 1 ? drag.current : undefined;
      setPointer(held ? undefined : [x, y]);
      if (!held || !isPrimary || (!held.hasMoved && Math.hypot(x - held.at[0], y - held.at[1]) < 4)) return;
      shift(held.at[0] - x, held.at[1] - y);
      drag.current = { at: [x, y], hasMoved: true };
    },
    onClick({ offsetX, offsetY }: MouseEvent): void {
      if (!drag.current?.hasMoved) open([offsetX, offsetY]);
      drag.current = undefined;
    },
    onPointerLeave: () => setPointer(undefined),
  };
  // The probe's colour changes with the theme, whether the system or the button changes it.
  return (
    <div ref={ref} class="map" tabIndex={0} role="application" aria-label={HELP} {...listeners}>
      <canvas />
      <canvas />
      <canvas />
      <span class="theme-probe" onTransitionEnd={() => setThemes(themes + 1)} />
      {pairs && (
        <div class={pointer![0] < width / 2 ? "tip right" : "tip"}>
          <Facts pairs={pairs} />
          {rows.length > 1 && <span class="muted">{`and ${formatCount(rows.length - 1)} more here`}</span>}
        </div>
      )}
    </div>
  );
}
