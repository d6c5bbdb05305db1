import { formatCount } from "../../shared/format.ts";
import { type Child, element } from "./dom.ts";

const FIRST_ITEMS = 6;

/** Shows the first few items, and the rest on request. */
export function list<T>(items: readonly T[], draw: (item: T) => Child): Child {
  const some = (part: readonly T[]): HTMLElement =>
    element(
      "ul",
      { class: "plain" },
      part.map((item) => element("li", {}, draw(item))),
    );
  if (items.length <= FIRST_ITEMS + 1) return some(items);
  const more = element("details", {}, element("summary", {}, `${formatCount(items.length - FIRST_ITEMS)} more`));
  more.addEventListener("toggle", () => more.append(some(items.slice(FIRST_ITEMS))), { once: true });
  return [some(items.slice(0, FIRST_ITEMS)), more];
}

/** The lines of a log, coloured by their levels. */
export function logView(log: readonly (readonly [level: string, text: string])[]): HTMLElement {
  if (log.length === 0) return element("p", { class: "muted" }, "There is no log.");
  const lines = log.map(([level, text]) => element("span", { "data-level": level }, `${text}\n`));
  return element("pre", { class: "log", tabindex: "0" }, lines);
}
