/** Markup that is safe to put in a page as it is. */
export class Html {
  constructor(readonly text: string) {}
}

export type Content = Html | string | number | false | undefined | readonly Content[];

/** Strings are added and not joined, since a join would copy the megabytes of a picture at every level of the page. */
function render(content: Content): string {
  if (content instanceof Html) return content.text;
  if (Array.isArray(content)) return content.reduce((text: string, part) => text + render(part), "");
  if (content === false || content === undefined) return "";
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template tag that escapes every value, except those that are `Html` already. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.reduce((text, part, at) => text + part + render(values[at]), ""));
}

export function section(id: string, title: string, lead: Content, body: Content): Html {
  return html`<section id="${id}" aria-labelledby="${id}-title">
<h2 id="${id}-title">${title}</h2>${lead && html`<p class="lead">${lead}</p>`}
${body}
</section>`;
}

/**
 * A table. A plain one scrolls sideways where it does not fit, and the cells of `prose` wrap. In a `numeric` one all
 * columns but the first are figures, and on a narrow screen each row becomes a block in which they are labelled.
 */
export function table(
  label: string,
  head: readonly string[],
  rows: readonly (readonly Content[])[],
  kind: "" | "prose" | "numeric" = "",
): Html {
  const cell = (content: Content, at: number): Html =>
    at === 0
      ? html`<th scope="row">${content}</th>`
      : html`<td${kind === "numeric" && html` data-label="${head[at]}"`}>${content}</td>`;
  return html`<div class="scroll" tabindex="0" role="region" aria-label="${label}"><table class="${kind}">
<thead><tr>${head.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>
<tbody>${rows.map((row) => html`<tr>${row.map(cell)}</tr>`)}</tbody>
</table></div>`;
}

/** Figures side by side, each under its name. */
export function figures(pairs: readonly (readonly [name: string, value: Content])[]): Html {
  return html`<dl class="figures">${pairs.map(([name, value]) => Boolean(value) && html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}

export function verdictMark(tone: string): Html {
  return html`<span class="mark" aria-hidden="true">${tone === "succeeded" ? "✓" : tone === "failed" ? "✕" : "!"}</span>`;
}

export function facts(pairs: readonly (readonly [name: string, value: Content])[]): Html {
  return html`<dl class="facts">${pairs.map(([name, value]) => Boolean(value) && html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`;
}
