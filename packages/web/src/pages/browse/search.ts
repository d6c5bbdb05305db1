import { formatCount } from "../../shared/format.ts";
import { button, type Child, element, facts } from "../parts/dom.ts";
import { VirtualTable } from "../parts/virtual-table.ts";
import { type Address, amend, currentAddress, goTo, hashOf, type View } from "./address.ts";
import { ask, CallError, stopWorker } from "./client.ts";
import { later, note, problem } from "./pieces.ts";
import type { Answer, Catalogue, Order, Question, TableHead, TableRow } from "./protocol.ts";
import { searchForm } from "./search-form.ts";
import { skyMap } from "./sky/map.ts";

const NOUNS = { datasets: "dataset", records: "record", dataIds: "data ID" } as const;

interface Results {
  readonly head: TableHead;
  readonly table: VirtualTable<TableRow>;
  sky?: HTMLElement;
}

const orderOf = (sort: string | undefined): Order | undefined =>
  sort ? { column: sort.replace(/^-/, ""), descending: sort.startsWith("-") } : undefined;

function openRow({ columns }: TableHead, { dataset, cells }: TableRow): void {
  if (dataset) {
    goTo({ ...currentAddress(), dataset });
    return;
  }
  const dialog = document.body.appendChild(element("dialog", { "aria-label": "Row", class: "narrow" }));
  const head = element(
    "header",
    { class: "toolbar" },
    element("h2", { class: "grow" }, "Row"),
    button("Close", () => dialog.close()),
  );
  dialog.append(
    element(
      "div",
      {},
      head,
      facts(columns.flatMap(({ title }, at) => (cells[at] ? [[title, cells[at]] as const] : []))),
    ),
  );
  dialog.addEventListener("click", ({ target }) => target === dialog && dialog.close());
  dialog.addEventListener("close", () => dialog.remove());
  dialog.showModal();
}

async function drawSky(head: TableHead): Promise<Child> {
  const footprints = await ask("footprints", head.handle);
  if (footprints.rows.length === 0)
    return element(
      "div",
      { class: "empty" },
      element("h3", {}, "These have no place on the sky"),
      note("A footprint needs a visit, tract, patch or sky pixel in the data ID, or an exposure with a pointing."),
    );
  return skyMap(footprints, {
    place: currentAddress().sky,
    onMove: (sky) => amend({ sky }),
    describe: async (row) => {
      const { cells } = await ask("rowAt", head.handle, row);
      return head.columns.flatMap(({ title }, at) => (cells[at] ? [[title, cells[at]] as const] : [])).slice(0, 8);
    },
    onOpen: async (row) => openRow(head, await ask("rowAt", head.handle, row)),
  });
}

/** The search view: a form, and its results as a table or on a map of the sky. */
export function searchView(catalogue: Catalogue): View {
  const form = searchForm(catalogue, (wanted) => {
    const { of, sort, show: shownAs } = currentAddress();
    const address = { ...wanted, show: shownAs, sort: of === wanted.of ? sort : undefined };
    asked = "";
    if (hashOf(address) === location.hash) show(address);
    else goTo(address);
  });
  const status = element("span", { role: "status", class: "grow" });
  const tabs = new Map(
    [
      ["", "Table"],
      ["sky", "Sky"],
    ].map(([name, title]) => [name!, button(title!, () => goTo({ ...currentAddress(), show: name }))]),
  );
  const body = element("div", { class: "answer" });
  const head = element(
    "header",
    { class: "toolbar" },
    status,
    element("div", { class: "segments", role: "group", "aria-label": "Show as" }, [...tabs.values()]),
  );
  const node = element(
    "div",
    { class: "searching" },
    element("h1", { class: "unseen" }, "Search"),
    form.node,
    element("div", { class: "card results" }, head, body),
  );
  let results: Results | undefined;
  let [asked, turns] = ["", 0];

  function present(): void {
    const shownAs = currentAddress().show === "sky" ? "sky" : "";
    for (const [name, tab] of tabs) tab.ariaPressed = String(name === shownAs);
    if (!results) return;
    if (shownAs === "sky") results.sky ??= later(drawSky(results.head), "Finding the footprints…");
    const wanted = shownAs === "sky" ? results.sky! : results.table.node;
    if (body.firstChild !== wanted) body.replaceChildren(wanted);
  }

  function accept({ kind }: Question, { table, isCut, reasons }: Answer): void {
    const count = element("b", {}, formatCount(table.length, NOUNS[kind]));
    status.replaceChildren(
      count,
      isCut ? element("span", { class: "muted" }, " of more than fit here. Narrow the search to see the rest.") : "",
    );
    if (table.length === 0) {
      body.replaceChildren(element("div", { class: "empty" }, element("h3", {}, "Nothing matches"), reasons.map(note)));
      return;
    }
    results = {
      head: table,
      table: new VirtualTable({
        ...table,
        label: "Results",
        order: orderOf(currentAddress().sort),
        fetch: (order, start, length) => ask("rowsOf", table.handle, order, start, length),
        onSort: ({ column, descending }) => amend({ sort: (descending ? "-" : "") + column }),
        onOpen: (row) => openRow(table, row),
      }),
    };
    present();
  }

  async function run(question: Question): Promise<void> {
    const turn = ++turns;
    if (results) void ask("forgetTable", results.head.handle).catch(() => {});
    results = undefined;
    status.replaceChildren(
      element(
        "span",
        { class: "late muted", "aria-busy": "true" },
        "Searching… ",
        button("Stop", () => stopWorker("The search was stopped.")),
      ),
    );
    body.replaceChildren();
    try {
      const answer = await ask("search", question);
      if (turn === turns) accept(question, answer);
      else await ask("forgetTable", answer.table.handle);
    } catch (error) {
      if (turn !== turns) return;
      const isInWhere = error instanceof CallError && error.offset !== undefined && form.where.value === question.where;
      if (isInWhere) form.where.showFault(error);
      status.replaceChildren();
      body.replaceChildren(
        element("div", { class: "empty" }, isInWhere ? note("Correct the condition above.") : problem(error)),
      );
    }
  }

  function show(address: Address): void {
    const key = JSON.stringify([address.find, address.of, address.in, address.first, address.where]);
    if (key !== asked) void run(form.fill(address));
    asked = key;
    present();
  }

  addEventListener("keydown", (event) => {
    if (event.key !== "/" || !node.isConnected || (event.target as Element).closest("input, textarea, dialog")) return;
    event.preventDefault();
    form.where.focus();
  });
  return {
    node,
    show,
    neighbour: async (dataset, step) =>
      results && ask("neighbourOf", results.head.handle, results.table.order, dataset, step),
  };
}
