import { render } from "preact";
import type { PageIndex } from "../../shared/page-data.ts";
import { ThemeButton } from "../parts/pieces.tsx";
import { PublishedChart } from "./chart.tsx";
import { unpack } from "./data.tsx";
import { Enlargement } from "./enlargement.tsx";
import { Quanta } from "./quanta.tsx";
import { QuantumDialog } from "./quantum.tsx";
import { Resources } from "./resources.tsx";
import { TimelineChart } from "./timeline.tsx";

const PARTS = { quanta: Quanta, timeline: TimelineChart, resources: Resources };

async function main(): Promise<void> {
  const addTo = (parent: string): Element => document.querySelector(parent)!.appendChild(document.createElement("div"));
  render(<ThemeButton />, addTo(".top"));
  const index = await unpack<PageIndex>("index");
  for (const place of document.querySelectorAll<HTMLElement>("[data-chart]"))
    render(<PublishedChart index={index} chart={index.charts[Number(place.dataset.chart)]!} />, place);
  for (const [name, Part] of Object.entries(PARTS))
    for (const place of document.querySelectorAll(`[data-part="${name}"]`)) render(<Part index={index} />, place);
  render(
    <>
      <QuantumDialog index={index} />
      <Enlargement />
    </>,
    addTo("main"),
  );
  document.body.dataset.ready = "";
}

void main();
