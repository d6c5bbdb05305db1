// The findings that tasks and programs have published. Nothing here knows what any of them is about.
import { type Butler, formatDataId } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import type { Finding, FindingPicture, FindingTable } from "@skybutler/pipe-base";
import { formatCount, formatMetric, formatValue } from "../shared/format.ts";
import { type Content, figures, type Html, html, section, table, verdictMark } from "../shared/html.ts";
import type { Chart, Outcome } from "../shared/page-data.ts";
import type { Row } from "./model.ts";
import { figure, fittedPng, type PictureLimits, pictureOf } from "./pictures.ts";

const MOST_CARDS = 60;
const MOST_PICTURES = 48;
const MOST_METRICS = 60;
const MOST_ROWS = 2000;
/** The pictures share this many bytes, so that the page stays quick to write and to open. */
const PICTURE_BYTES = 16e6;
const LONGEST_SIDE = 1600;

/** From the worst to the best. */
const TONES = { bad: "failed", warning: "caveat", good: "succeeded" } as const satisfies Record<string, Outcome>;

/** A finding, and the quantum that published it if one did. */
export interface Published {
  readonly finding: Finding;
  readonly row?: Row | undefined;
}

type Card = Published & { readonly title: string };

export interface FindingSections {
  /** Each card's pictures and verdict. */
  readonly results: Html | undefined;
  /** Each card's plots and other tables, and the metrics of the tasks. */
  readonly charts: Html | undefined;
  /** What the page's script draws, by the number in each `data-chart`. */
  readonly plots: readonly Chart[];
  /** The worst verdict, for the title of the page. */
  readonly headline: string | undefined;
  /** The ids of the datasets that are shown as pictures. */
  readonly shown: readonly string[];
  readonly hasPictures: boolean;
}

const rankOf = ({ finding: { verdict } }: Card): number => Object.keys(TONES).indexOf(verdict?.level ?? "good");

/** A program's finding takes the place of the tasks' findings of that title, since it has seen the whole. */
function cardsOf(published: readonly Published[]): Card[] {
  const taken = new Set(published.flatMap(({ finding, row }) => (row ? [] : finding.title)));
  return published.flatMap(({ finding, row }) => {
    const { title, verdict, pictures = [], plots = [], tables = [] } = finding;
    if (title !== undefined) return row && taken.has(title) ? [] : { finding, row, title };
    const isOnlyMetrics = row && !verdict && pictures.length + plots.length + tables.length === 0;
    return isOnlyMetrics ? [] : { finding, row, title: row?.info.taskLabel ?? "Result" };
  });
}

/** A chart for each figure that the quanta of a task publish without a title. */
function metricCharts(published: readonly Published[]): Chart[] {
  const points = published.flatMap(({ finding: { title, metrics = [] }, row }) =>
    title === undefined && row
      ? metrics.flatMap((metric) => (typeof metric.value === "string" ? [] : { ...metric, row }))
      : [],
  );
  const byMetric = groupBy(points, ({ row, name, unit }) => JSON.stringify([row.info.taskLabel, name, unit]));
  return Array.from(byMetric.values(), (own) => {
    own.sort((a, b) => a.row.info.dataId.compare(b.row.info.dataId));
    return {
      title: `${own[0]!.row.info.taskLabel}: ${own[0]!.name}`,
      xLabel: "Quantum, by data ID",
      yLabel: own[0]!.unit,
      series: [{ x: own.map((_, at) => at + 1), y: own.map(({ value }) => value as number | null) }],
      quanta: own.map(({ row }) => row.index),
    };
  }).slice(0, MOST_METRICS);
}

const datasetsOf = ({ output, dataset }: FindingPicture, row: Row | undefined): readonly string[] =>
  output !== undefined && row && Object.hasOwn(row.info.outputs, output)
    ? row.info.outputs[output]!
    : dataset
      ? [dataset]
      : [];

async function drawPicture(
  wanted: FindingPicture,
  { row, title }: Card,
  limits: PictureLimits,
  butler: Butler | undefined,
): Promise<Html> {
  const [id] = datasetsOf(wanted, row);
  const ref = id && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(id) ? await butler?.getDataset(id) : undefined;
  const picture = wanted.png
    ? await fittedPng(Buffer.from(wanted.png, "base64"), limits)
    : ref && (await pictureOf(butler!, ref, limits));
  if (picture) return figure(picture, title, wanted.caption);
  const why = butler
    ? "it names no PNG or FITS image that the repository has"
    : "this report was made without the repository";
  return html`<p class="muted">The picture ${wanted.caption ?? wanted.output} is not shown: ${why}.</p>`;
}

function tableOf({ title, columns, rows, isProminent }: FindingTable): Html {
  const beyond =
    rows.length > MOST_ROWS && html`<p class="muted">${formatCount(rows.length - MOST_ROWS, "more row")}.</p>`;
  const cells = rows.slice(0, MOST_ROWS).map((row) => row.map(formatValue));
  return html`${table(title, columns, cells, isProminent || columns.length <= 3 ? "prose" : "")}${beyond}`;
}

function sourceOf({ row }: Card): Content {
  if (!row) return undefined;
  const outdated =
    row.isOutdated &&
    html`<p><span class="badge caveat">Outdated</span> Its inputs have been replaced since. Run it again.</p>`;
  return html`${outdated}<p class="small"><a href="#quantum-${row.index}">${row.info.taskLabel} ${formatDataId(row.info.dataId, "words")}</a></p>`;
}

/** A verdict that has no picture is shown with its first plot. */
const leadingPlots = ({ finding: { verdict, pictures = [], plots = [] } }: Card): readonly Chart[] =>
  verdict && pictures.length === 0 ? plots.slice(0, 1) : [];

function summaryOf(card: Card, pictures: readonly Html[], all: Chart[]): Content {
  const { verdict, metrics = [], tables = [] } = card.finding;
  const prominent = tables.filter(({ isProminent }) => isProminent);
  if (!verdict && pictures.length + metrics.length + prominent.length === 0) return undefined;
  const tone = verdict && (card.row?.isOutdated && verdict.level === "good" ? "caveat" : TONES[verdict.level]);
  return html`<article class="card finding ${tone && `verdict ${tone}`}">${pictures.length > 0 && html`<div class="pictures">${pictures}</div>`}
<div><h2>${card.title}</h2>${tone && html`<p class="headline">${verdictMark(tone)}${verdict.text}</p>`}
${metrics.length > 0 && figures(metrics.map((metric) => [metric.name, formatMetric(metric)]))}
${chartPlaces(leadingPlots(card), all)}${prominent.map((each) => html`<h3>${each.title}</h3>${tableOf(each)}`)}${sourceOf(card)}</div></article>`;
}

/** Adds some charts to `all`, and gives the places where the script draws them. */
function chartPlaces(charts: readonly Chart[], all: Chart[]): Content {
  const places = charts.map(
    (chart) =>
      html`<figure><figcaption>${chart.title}</figcaption><div data-chart="${all.push(chart) - 1}"></div></figure>`,
  );
  return places.length > 0 && html`<div class="charts">${places}</div><noscript>The charts need JavaScript.</noscript>`;
}

function detailsOf(card: Card, all: Chart[]): Content {
  const { tables = [] } = card.finding;
  const plots = card.finding.plots?.slice(leadingPlots(card).length) ?? [];
  const folded = tables.filter(({ isProminent }) => !isProminent);
  if (plots.length + folded.length === 0) return undefined;
  return html`<article class="card"><h3>${card.title}</h3>${chartPlaces(plots, all)}
${folded.map((each) => html`<details><summary>${each.title} (${formatCount(each.rows.length)})</summary>${tableOf(each)}</details>`)}${sourceOf(card)}</article>`;
}

/** With several verdicts, one line at the top leads to those that are not good. */
function troubleList(cards: readonly Card[]): Content {
  const judged = cards.filter(({ finding }) => finding.verdict);
  const troubled = judged
    .filter(({ finding }) => finding.verdict!.level !== "good")
    .sort((a, b) => rankOf(a) - rankOf(b));
  if (judged.length < 3 || troubled.length === 0) return undefined;
  const items = troubled
    .slice(0, 8)
    .map(
      ({ title, finding: { verdict } }) =>
        html`<li class="outcome ${TONES[verdict!.level]}"><b>${title}</b>: ${verdict!.text}</li>`,
    );
  return html`<ul class="card plain trouble">${items}${troubled.length > 8 && html`<li>and ${troubled.length - 8} more</li>`}</ul>`;
}

/** The sections that show findings. Those of programs must come first in `published`. */
export async function findingSections(
  published: readonly Published[],
  butler: Butler | undefined,
): Promise<FindingSections> {
  const all = cardsOf(published);
  const byRank = all.toSorted((a, b) => rankOf(a) - rankOf(b));
  const kept = new Set(byRank.slice(0, MOST_CARDS));
  const cards = all.filter((card) => kept.has(card));
  const wanted = cards
    .flatMap((card) => (card.finding.pictures ?? []).map((picture) => ({ card, picture })))
    .slice(0, MOST_PICTURES);
  const bytes = PICTURE_BYTES / Math.max(2, wanted.length);
  const limits = { bytes, longestSide: Math.min(LONGEST_SIDE, Math.round(Math.sqrt(bytes))) };
  const pictures = new Map(cards.map((card): [Card, Html[]] => [card, []]));
  for (const { card, picture } of wanted) pictures.get(card)!.push(await drawPicture(picture, card, limits, butler));
  const plots: Chart[] = [];
  const summaries = cards.map((card) => summaryOf(card, pictures.get(card)!, plots)).filter(Boolean);
  const beyond =
    all.length > cards.length &&
    html`<p class="muted">There are ${formatCount(all.length - cards.length, "more finding")}, with no worse verdicts. Each quantum shows its own.</p>`;
  const details = cards.map((card) => detailsOf(card, plots)).filter(Boolean);
  const metrics = chartPlaces(metricCharts(published), plots);
  if (metrics) details.push(html`<article class="card"><h3>Metrics</h3>${metrics}</article>`);
  const worst = byRank.find(({ finding }) => finding.verdict);
  return {
    results:
      summaries.length > 0
        ? html`<section id="results" aria-label="Results">${troubleList(cards)}${summaries}${beyond}</section>`
        : undefined,
    charts:
      details.length > 0 ? section("charts", "Charts", "", [details, summaries.length === 0 && beyond]) : undefined,
    plots,
    headline: worst && `${worst.title}: ${worst.finding.verdict!.text}`,
    shown: wanted.flatMap(({ card, picture }) => datasetsOf(picture, card.row)),
    hasPictures: wanted.length > 0,
  };
}
