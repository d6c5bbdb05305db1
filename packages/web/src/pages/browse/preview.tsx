import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { formatCount, formatSize } from "../../shared/format.ts";
import { useLoad } from "../parts/hooks.ts";
import { Button, type Child, Choice, Fold, Listing, Loaded, Log } from "../parts/pieces.tsx";
import { ask } from "./client.ts";
import { Check, Empty } from "./pieces.tsx";
import type { DatasetFacts, Preview as FilePreview, MaskPlane, Order, Shown, TableHead } from "./protocol.ts";
import { VirtualTable } from "./virtual-table.tsx";

function Picture({ picture, name }: { picture: Blob; name: string }): Child {
  const url = useMemo(() => URL.createObjectURL(picture), [picture]);
  const [isEnlarged, setEnlarged] = useState(false);
  const ref = useRef<HTMLImageElement>(null);
  useLayoutEffect(() => {
    const image = ref.current!;
    // Enlarged pixels stay squares, but a reduction must average them.
    const fit = (): void =>
      setEnlarged(2 * image.naturalHeight <= image.height && 2 * image.naturalWidth <= image.width);
    const decoded = image.decode().then(fit, () => {});
    return () => void decoded.then(() => URL.revokeObjectURL(url));
  }, [url]);
  return <img ref={ref} src={url} alt={name} class={isEnlarged ? "blocky" : ""} />;
}

function PreviewTable({ head, name }: { head: TableHead; name: string }): Child {
  const [order, setOrder] = useState<Order>();
  return <VirtualTable label={name} head={head} order={order} onSort={setOrder} />;
}

function draw(shown: Shown, name: string, insist: () => void): [view: Child, caption?: string] {
  switch (shown.kind) {
    case "image":
      return [<Picture picture={shown.picture} name={name} />, shown.caption];
    case "table": {
      const { handle, length, columns } = shown.table;
      return [
        <PreviewTable key={handle} head={shown.table} name={name} />,
        `${formatCount(length, "row")}, ${formatCount(columns.length, "column")}`,
      ];
    }
    case "text":
      return [<Listing>{shown.text}</Listing>];
    case "log":
      return [<Log lines={shown.log} />];
    case "large":
      return [
        <Empty notes={["This file is large."]}>
          <Button onClick={insist}>Load the preview</Button>
        </Empty>,
      ];
    case "none":
      return [<Empty notes={[shown.reason]} />];
  }
}

/** A tick box for each plane of the mask that flags some pixel. */
function maskChoice(
  planes: readonly MaskPlane[],
  drawn: readonly string[] | undefined,
  choose: (names: string[]) => void,
): Child {
  const on = drawn ?? planes.flatMap(({ name, isDrawn }) => (isDrawn ? name : []));
  const boxes = planes.map(({ name, color, share }) => (
    <Check
      key={name}
      isOn={on.includes(name)}
      title={`${Number((100 * share).toPrecision(2))}% of the pixels`}
      onFlip={(isOn) => choose(isOn ? [...on, name] : on.filter((other) => other !== name))}
    >
      <span class="outcome" style={{ "--tone": color }}>
        {name}
      </span>
    </Check>
  ));
  return boxes.length > 0 && <div class="toolbar mask">{boxes}</div>;
}

/** What a dataset's file holds, with a choice of its parts. */
export function Preview({ dataset: { id, type, dataId } }: { dataset: DatasetFacts }): Child {
  const [wanted, setWanted] = useState<{ part?: number; mayBeLarge: boolean; planes?: string[] }>({
    mayBeLarge: false,
  });
  const forget = ({ shown }: FilePreview): unknown => shown.kind === "table" && ask("forgetTable", shown.table.handle);
  const loading = useLoad(() => ask("preview", id, wanted.part, wanted.mayBeLarge, wanted.planes), [wanted], forget);
  // The controls of the last preview stay while the next one loads, so that they keep the keyboard's focus.
  const last = useRef<FilePreview | undefined>(undefined);
  last.current = loading.value ?? last.current;
  const { shown, file, parts = [], part, header } = last.current ?? {};
  const [view, caption] = shown
    ? draw(shown, `${type} ${dataId}`, () => setWanted({ ...wanted, mayBeLarge: true }))
    : [];
  const size = file && formatSize(file.size);
  return (
    <div class="preview">
      <Loaded from={wanted.planes && !loading.error ? { value: last.current } : loading}>{() => view}</Loaded>
      {shown?.kind === "image" &&
        maskChoice(shown.planes ?? [], wanted.planes, (planes) => setWanted({ ...wanted, planes }))}
      <div class="toolbar small">
        {parts.length > 1 && (
          <Choice
            label="Part of the file"
            value={String(wanted.part ?? part)}
            choices={parts.map((name, at) => [String(at), name])}
            onChoose={(at) => setWanted({ part: Number(at), mayBeLarge: true })}
          />
        )}
        <span class="muted grow">{caption}</span>
        {file?.url ? <a href={file.url} download={file.name} title={file.name}>{`Download (${size})`}</a> : size}
      </div>
      {header !== undefined && (
        <Fold summary="FITS header">
          <Listing kind="cards">{header}</Listing>
        </Fold>
      )}
    </div>
  );
}
