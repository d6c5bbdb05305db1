import type { PageIndex } from "../../shared/page-data.ts";
import { themeButton } from "../parts/dom.ts";
import { unpack } from "./data.ts";
import { showQuanta } from "./quanta.ts";
import { followQuantumLinks } from "./quantum.ts";
import { showResources } from "./resources.ts";
import { showTimeline } from "./timeline.ts";

async function main(): Promise<void> {
  document.querySelector(".top")?.append(themeButton());
  const index = await unpack<PageIndex>("index");
  for (const [part, show] of Object.entries({ quanta: showQuanta, timeline: showTimeline, resources: showResources })) {
    const target = document.querySelector<HTMLElement>(`[data-part="${part}"]`);
    if (target) show(target, index);
  }
  followQuantumLinks(index);
  document.body.dataset.ready = "";
}

void main();
