import { button, element } from "./dom.ts";

export interface VirtualColumn {
  readonly title: string;
  readonly isNumeric: boolean;
  /** The width, in characters. */
  readonly width: number;
}

export interface VirtualRow {
  readonly cells: readonly string[];
}

export interface ColumnOrder {
  readonly column: string;
  readonly descending: boolean;
}

export interface VirtualTableOptions<Row> {
  readonly label: string;
  readonly columns: readonly VirtualColumn[];
  readonly length: number;
  readonly order?: ColumnOrder | undefined;
  fetch(order: ColumnOrder | undefined, start: number, count: number): Promise<readonly Row[]>;
  onSort?(order: ColumnOrder): void;
  /** Called at a click on a row, or Enter. */
  onOpen?(row: Row): void;
}

/** This must match the style sheet. */
const ROW_HEIGHT = 32;
const BLOCK = 100;
const MOST_BLOCKS = 30;
const SPARE_ROWS = 8;

let tables = 0;

/** A sortable table that fetches and draws only the rows in view, so that it scrolls as well with any number. */
export class VirtualTable<Row extends VirtualRow> {
  readonly node: HTMLElement;
  readonly #options: VirtualTableOptions<Row>;
  readonly #id = `table-${tables++}`;
  readonly #grid: HTMLElement;
  readonly #body = element("tbody");
  readonly #heads: HTMLElement[];
  readonly #above = element("tr", { "aria-hidden": "true", class: "spacer" });
  readonly #below = element("tr", { "aria-hidden": "true", class: "spacer" });
  /** A block is `undefined` while it is being fetched. */
  #blocks = new Map<number, readonly Row[] | undefined>();
  /** The visible rows whose cells have arrived. */
  #drawn = new Map<number, HTMLElement>();
  #order: ColumnOrder | undefined;
  #current = 0;
  /** A row that the user opened before its data had arrived. */
  #awaited: number | undefined;

  constructor(options: VirtualTableOptions<Row>) {
    const { label, columns, length } = options;
    this.#options = options;
    this.#order = options.order;
    this.#heads = columns.map(({ title, isNumeric }) =>
      element(
        "th",
        { scope: "col", class: isNumeric ? "number" : "" },
        button(title, () => this.#sortBy(title)),
      ),
    );
    // Cells have a font of fixed width, so a column's width is known before its rows are.
    const widths = columns.map(({ title, width }) => {
      const column = element("col");
      column.style.width = `calc(${Math.max(width, title.length + 1)}ch + 26px)`;
      return column;
    });
    this.#grid = element(
      "table",
      { role: "grid", "aria-label": label, "aria-rowcount": String(length + 1), tabindex: "0" },
      element("colgroup", {}, widths),
      element(
        "thead",
        {},
        element("tr", { "aria-rowindex": "1" }, this.#heads, element("td", { "aria-hidden": "true" })),
      ),
      this.#body,
    );
    this.#body.append(this.#above, this.#below);
    this.node = element("div", { class: `virtual${options.onOpen ? " openable" : ""}`, tabindex: "-1" }, this.#grid);
    this.node.addEventListener("scroll", () => this.#draw());
    this.#grid.addEventListener("keydown", (event) => event.target === this.#grid && this.#press(event));
    this.#body.addEventListener("click", ({ target }) => {
      const position = Number((target as Element).closest("tr")?.getAttribute("aria-rowindex")) - 2;
      // A drag that selects text is not a click on the row.
      if (position < 0 || getSelection()?.isCollapsed === false) return;
      this.#current = position;
      this.#draw();
      this.#open(position);
    });
    new ResizeObserver(() => requestAnimationFrame(() => this.#draw())).observe(this.node);
    this.#below.style.height = `${length * ROW_HEIGHT}px`;
    this.#markOrder();
  }

  get order(): ColumnOrder | undefined {
    return this.#order;
  }

  #markOrder(): void {
    for (const [at, head] of this.#heads.entries()) {
      const isSorted = this.#options.columns[at]!.title === this.#order?.column;
      head.setAttribute("aria-sort", !isSorted ? "none" : this.#order!.descending ? "descending" : "ascending");
    }
  }

  #sortBy(column: string): void {
    this.#order = { column, descending: this.#order?.column === column && !this.#order.descending };
    [this.#blocks, this.#drawn, this.#current, this.node.scrollTop] = [new Map(), new Map(), 0, 0];
    this.#awaited = undefined;
    this.#markOrder();
    this.#options.onSort?.(this.#order);
    this.#draw();
  }

  #rowAt(position: number): Row | undefined {
    const [blocks, block] = [this.#blocks, Math.floor(position / BLOCK)];
    if (!blocks.has(block)) {
      if (blocks.size >= MOST_BLOCKS) blocks.delete(blocks.keys().next().value!);
      blocks.set(block, undefined);
      this.#options.fetch(this.#order, block * BLOCK, BLOCK).then(
        (rows) => {
          blocks.set(block, rows);
          this.#draw();
          if (this.#awaited !== undefined && this.node.isConnected) this.#open(this.#awaited);
        },
        // Its rows stay blank until they come into view again.
        () => blocks.delete(block),
      );
    }
    return blocks.get(block)?.[position % BLOCK];
  }

  #open(position: number): void {
    const row = this.#rowAt(position);
    this.#awaited = row ? undefined : position;
    if (row) this.#options.onOpen?.(row);
  }

  #press(event: KeyboardEvent): void {
    const { length } = this.#options;
    const page = Math.floor(this.node.clientHeight / ROW_HEIGHT) - 1;
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: length, Home: -length }[event.key];
    if (event.key === "Enter") this.#open(this.#current);
    if (step === undefined) return;
    event.preventDefault();
    this.#current = Math.max(0, Math.min(length - 1, this.#current + step));
    const top = this.#current * ROW_HEIGHT;
    this.node.scrollTop = Math.max(Math.min(this.node.scrollTop, top), top + 2 * ROW_HEIGHT - this.node.clientHeight);
    this.#draw();
  }

  #line(position: number, row: Row | undefined): HTMLElement {
    const cells = this.#options.columns.map(({ isNumeric, width }, at) => {
      const text = row?.cells[at] ?? "";
      return element(
        "td",
        { ...(isNumeric && { class: "number" }), ...(text.length > width && { title: text }) },
        text,
      );
    });
    const attributes = { id: `${this.#id}-${position}`, "aria-rowindex": String(position + 2) };
    return element("tr", attributes, cells, element("td", { "aria-hidden": "true" }));
  }

  #draw(): void {
    if (!this.node.isConnected) return;
    const { length } = this.#options;
    const { scrollTop, clientHeight } = this.node;
    const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const last = Math.min(length, Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + SPARE_ROWS);
    const drawn = new Map<number, HTMLElement>();
    const lines = Array.from({ length: last - first }, (_, at) => {
      const position = first + at;
      const row = this.#rowAt(position);
      const line = this.#drawn.get(position) ?? this.#line(position, row);
      if (row) drawn.set(position, line);
      if (line.ariaSelected !== String(position === this.#current))
        line.ariaSelected = String(position === this.#current);
      return line;
    });
    this.#drawn = drawn;
    // Rows that stay in view are left in place, so that a small scroll costs little and keeps a selection.
    const wanted = new Set<Element>([this.#above, ...lines, this.#below]);
    for (const line of [...this.#body.children]) if (!wanted.has(line)) line.remove();
    lines.reduce((previous, line) => {
      if (previous.nextSibling !== line) previous.after(line);
      return line;
    }, this.#above);
    this.#above.style.height = `${first * ROW_HEIGHT}px`;
    this.#below.style.height = `${(length - last) * ROW_HEIGHT}px`;
    this.#grid.setAttribute("aria-activedescendant", `${this.#id}-${this.#current}`);
    for (const ahead of [first - BLOCK / 2, last + BLOCK / 2]) if (ahead >= 0 && ahead < length) this.#rowAt(ahead);
  }
}
