import {
  OUTCOME_NAMES,
  OUTCOMES,
  type PageIndex,
  QUANTA_PER_BLOCK,
  type QuantumDetail,
} from "../../shared/page-data.ts";
import type { Child } from "../parts/pieces.tsx";

/** Reads one of the page's compressed blocks of JSON. */
export async function unpack<T>(id: string): Promise<T> {
  const text = atob(document.getElementById(id)?.textContent ?? "");
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

export async function detailOf(quantum: number): Promise<QuantumDetail> {
  // The details come after the script in the file, so that a large page shows before all of it has loaded.
  if (document.readyState === "loading")
    await new Promise((done) => document.addEventListener("DOMContentLoaded", done));
  return (await unpack<QuantumDetail[]>(`details-${Math.floor(quantum / QUANTA_PER_BLOCK)}`))[
    quantum % QUANTA_PER_BLOCK
  ]!;
}

export function taskOf({ tasks, quanta }: PageIndex, quantum: number): string {
  return tasks[quanta.task[quantum]!]!;
}

export function nameOf(index: PageIndex, quantum: number): string {
  return `${taskOf(index, quantum)} ${index.quanta.dataId[quantum]}`;
}

export function linkTo(quantum: number, text: string): Child {
  return <a href={`#quantum-${quantum}`}>{text}</a>;
}

export function outcomeOf({ quanta }: PageIndex, quantum: number): Child {
  const outcome = OUTCOMES[quanta.outcome[quantum]!]!;
  return <span class={`outcome ${outcome}`}>{OUTCOME_NAMES[outcome]}</span>;
}

/** Names, each beside its colour. */
export function legendOf(entries: readonly (readonly [name: string, color: string])[]): Child {
  const items = entries.map(([name, color]) => (
    <li key={name} class="outcome" style={{ "--tone": color }}>
      {name}
    </li>
  ));
  return <ul class="legend grow">{items}</ul>;
}

export function colorOf(task: number): string {
  return `var(--series-${task % 8})`;
}
