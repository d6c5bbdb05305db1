import { useEffect, useMemo, useState } from "preact/hooks";
import { formatCount } from "../../../shared/format.ts";
import { useDraft } from "../../parts/hooks.ts";
import { Button, type Child, Choice } from "../../parts/pieces.tsx";
import type { Footprints, Pairs } from "../protocol.ts";
import { fieldsOf, placeAround } from "./fields.ts";
import { SkyMap } from "./map.tsx";
import { Outlines } from "./outlines.ts";
import { colourOf } from "./painter.ts";
import { formatPosition, NARROWEST, type Place, WIDEST, zoomed } from "./projection.ts";

/** The part of the address that decides the map: its centre and width, the chosen field, and the hidden bands. */
type SkyView = Readonly<Partial<Record<"sky" | "field" | "hide", string | undefined>>>;

interface SkyProps {
  readonly footprints: Footprints;
  readonly view: SkyView;
  onChange(changes: SkyView): void;
  /** Like `onChange`, for a move that is not worth a step in the history. */
  onMove(changes: SkyView): void;
  describe(row: number): Promise<Pairs>;
  onOpen(rows: readonly number[]): void;
}

/** Browsers limit how often the address may change, so a move reaches it only once it has ended. */
const SETTLE_MS = 250;

function parsePlace(text = ""): Place | undefined {
  const [ra = Number.NaN, dec = Number.NaN, field = 0] = text.split(",").map(Number);
  return Number.isFinite(ra) && Math.abs(dec) <= 90 && field >= NARROWEST && field <= WIDEST
    ? { ra, dec, field }
    : undefined;
}

const formatPlace = ({ ra, dec, field }: Place): string =>
  [ra.toFixed(6), dec.toFixed(6), field.toPrecision(5)].map(Number).join();

/** A map of footprints with its legend and controls. */
export function Sky({
  footprints,
  view: { sky, field = "0", hide = "" },
  onChange,
  onMove,
  describe,
  onOpen,
}: SkyProps): Child {
  const { legend, groups, sources, unplaced } = footprints;
  const outlines = useMemo(() => new Outlines(footprints), [footprints]);
  const [whole, fields] = useMemo(
    () => [placeAround(outlines.discs()), fieldsOf(outlines.discs())] as const,
    [outlines],
  );
  const home = (fields.length > 1 && fields[Number(field)]?.place) || whole;
  const [moved, setMoved] = useDraft<Place | undefined>(undefined, [sky, field]);
  const place = moved ?? parsePlace(sky) ?? home;
  const [readout, setReadout] = useState("");
  useEffect(() => {
    const timer =
      moved && setTimeout(() => onMove({ sky: moved === home ? undefined : formatPlace(moved) }), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [moved]);

  // A band's name may have a comma in it.
  const [names, hidden] = [legend.map(encodeURIComponent), hide.split(",")];
  const [isShown, shown] = useMemo(() => {
    const isHidden = names.map((name) => hidden.includes(name));
    return [
      (outline: number) => !isHidden[groups[outline]!],
      groups.filter((group) => !isHidden[group]).length,
    ] as const;
  }, [footprints, hide]);
  const entry = (name: string, group: number): Child => {
    const flip = (): void =>
      onChange({ hide: names.filter((each, at) => hidden.includes(each) !== (at === group)).join() });
    const style = { "--tone": colourOf(footprints, group) };
    return (
      <Button class="outcome quiet" style={style} aria-pressed={!hidden.includes(names[group]!)} onClick={flip}>
        {name}
      </Button>
    );
  };
  const choices = fields.map(
    ({ place: { ra, dec }, count }, at) =>
      [String(at), `${formatPosition(ra, dec, 1)} (${formatCount(count)})`] as const,
  );
  const lacking = unplaced > 0 ? `; none for ${formatCount(unplaced, "row")}` : "";
  return (
    <div class="sky">
      <SkyMap
        {...{ footprints, outlines, isShown, place, home, describe, onOpen }}
        onMove={setMoved}
        onPoint={setReadout}
      />
      <div class="toolbar">
        <span class="muted small caption">{`${formatCount(shown, "footprint")}, from ${sources.join(" and ")}${lacking}`}</span>
        {legend.length > 1 && legend.map(entry)}
        <span class="muted small readout grow">{readout}</span>
        {fields.length > 1 && (
          <Choice
            label="Field"
            value={field}
            choices={[...choices, ["all", "All fields"]]}
            onChoose={(at) => onChange({ field: at, sky: undefined })}
          />
        )}
        <div class="segments">
          <Button aria-label="Zoom out" onClick={() => setMoved(zoomed(place, 1.6))}>
            −
          </Button>
          <Button aria-label="Zoom in" onClick={() => setMoved(zoomed(place, 1 / 1.6))}>
            +
          </Button>
          <Button onClick={() => setMoved(home)}>Fit</Button>
        </div>
      </div>
    </div>
  );
}
