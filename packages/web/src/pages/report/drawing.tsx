import { type PlotOptions, plot } from "@observablehq/plot";
import { useLayoutEffect } from "preact/hooks";
import { useSize } from "../parts/hooks.ts";
import type { Child } from "../parts/pieces.tsx";

/** A chart of Observable Plot, which is drawn anew when its width or `draw` changes. */
export function Drawing({ draw }: { draw(width: number): PlotOptions }): Child {
  const [ref, width] = useSize();
  useLayoutEffect(() => {
    if (width > 0)
      ref.current!.replaceChildren(plot({ width, style: { font: "inherit", fontSize: "12px" }, ...draw(width) }));
  }, [width, draw]);
  return <div ref={ref} />;
}
