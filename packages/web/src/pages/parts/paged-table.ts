import { formatCount } from "../../shared/format.ts";
import { button, type Child, element } from "./dom.ts";

export interface Column<Row> {
  readonly title: string;
  readonly isNumeric?: boolean;
  cell(row: Row): Child;
  /** What it is sorted by. */
  key(row: Row): number | string;
}

const PAGE_SIZE = 20;

/** A sortable table that shows one page of its rows, so that it stays quick however many there are. */
export class PagedTable<Row> {
  readonly node: HTMLElement;
  readonly #columns: readonly Column<Row>[];
  readonly #heads: HTMLElement[];
  readonly #body = element("tbody");
  readonly #status = element("span", { role: "status", class: "muted" });
  readonly #previous = button("Previous", () => this.#turnTo(this.#first - PAGE_SIZE));
  readonly #next = button("Next", () => this.#turnTo(this.#first + PAGE_SIZE));
  #rows: readonly Row[] = [];
  #order: { readonly column: Column<Row>; readonly sign: number } | undefined;
  #first = 0;

  constructor(label: string, columns: readonly Column<Row>[]) {
    this.#columns = columns;
    this.#heads = columns.map((column) =>
      element(
        "th",
        { scope: "col", class: column.isNumeric ? "number" : "" },
        button(column.title, () => this.#sortBy(column)),
      ),
    );
    const table = element(
      "table",
      { "aria-label": label },
      element("thead", {}, element("tr", {}, this.#heads)),
      this.#body,
    );
    const pager = element(
      "div",
      { class: "toolbar" },
      this.#status,
      element("span", { class: "grow" }),
      this.#previous,
      this.#next,
    );
    this.node = element("div", {}, element("div", { class: "scroll" }, table), pager);
  }

  show(rows: readonly Row[]): void {
    const { column, sign = 1 } = this.#order ?? {};
    const { compare } = new Intl.Collator(undefined, { numeric: true });
    this.#rows = !column
      ? rows
      : rows.toSorted((a, b) => {
          const [left, right] = [column.key(a), column.key(b)];
          return sign * (typeof left === "number" ? left - Number(right) : compare(left, String(right)));
        });
    this.#turnTo(0);
  }

  #sortBy(column: Column<Row>): void {
    const sign = this.#order?.column === column ? -this.#order.sign : column.isNumeric ? -1 : 1;
    this.#order = { column, sign };
    for (const [at, head] of this.#heads.entries())
      head.setAttribute("aria-sort", this.#columns[at] !== column ? "none" : sign > 0 ? "ascending" : "descending");
    this.show(this.#rows);
  }

  #turnTo(first: number): void {
    const total = this.#rows.length;
    if (first < 0 || (first > 0 && first >= total)) return;
    const page = this.#rows.slice(first, first + PAGE_SIZE);
    const cells = (row: Row): Child =>
      this.#columns.map(({ cell, isNumeric }) => element("td", { class: isNumeric ? "number" : "" }, cell(row)));
    this.#first = first;
    this.#body.replaceChildren(...page.map((row) => element("tr", {}, cells(row))));
    this.#status.textContent =
      total === 0
        ? "Nothing matches."
        : `${formatCount(first + 1)}–${formatCount(first + page.length)} of ${formatCount(total)}`;
    this.#previous.hidden = this.#next.hidden = total <= PAGE_SIZE;
    // The button is only marked as disabled, because disabling it would drop the keyboard's focus.
    this.#previous.setAttribute("aria-disabled", String(first === 0));
    this.#next.setAttribute("aria-disabled", String(first + PAGE_SIZE >= total));
  }
}
