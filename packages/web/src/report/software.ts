import { stringifyJson } from "@skybutler/daf-butler";
import { StoredConfig } from "@skybutler/pipe-base";
import { formatCount, formatInstant } from "../shared/format.ts";
import { facts, type Html, html, section, table } from "../shared/html.ts";
import { clip } from "../shared/log-lines.ts";
import type { Reader } from "./chains.ts";
import type { Model } from "./model.ts";

const PACKAGES_IN_LINE = 6;

function config({ graph, pipelineGraph }: Reader, label: string): Html {
  const { taskClassName, configText } = pipelineGraph.task(label);
  const { fields, unread } = new StoredConfig(configText);
  const version = graph.getTaskVersion(label);
  const rows = Array.from(fields, ([name, value]) => [name, html`<code>${clip(stringifyJson(value))}</code>`]);
  return html`<details><summary><b>${label}</b> <span class="muted">${taskClassName}${version && `, version ${version}`}</span></summary>
${table(`The config of ${label}`, ["Field", "Value"], rows)}${unread.length > 0 && html`<pre class="log">${unread.join("\n")}</pre>`}</details>`;
}

async function run(reader: Reader): Promise<Html> {
  const { outputRun, output, inputs, command, user, timestamp, nTaskQuanta } = reader.header;
  const packages = Object.entries(await reader.fetchPackages());
  const versions =
    packages.length <= PACKAGES_IN_LINE
      ? packages.map((pair) => pair.join(" ")).join(", ")
      : html`<details><summary>${formatCount(packages.length, "package")}</summary>${table("Versions", ["Package", "Version"], packages)}</details>`;
  const planned = Date.parse(timestamp) ? formatInstant(Date.parse(timestamp)) : timestamp;
  return html`<article class="card"><h3>${outputRun}</h3>
${facts([
  ["Pipeline", reader.pipelineGraph.description],
  ["Planned", planned + (user ? ` by ${user}` : "")],
  ["Command", command && html`<code>${clip(command)}</code>`],
  ["Inputs", inputs.join(", ")],
  ["Output chain", output],
  ["Versions", versions || "not recorded"],
])}
${[...reader.pipelineGraph.tasks.keys()].filter((label) => nTaskQuanta[label]).map((label) => config(reader, label))}</article>`;
}

export async function software({ readers }: Model): Promise<Html> {
  return section("configs", "Configs and versions", "", await Promise.all(readers.toReversed().map(run)));
}
