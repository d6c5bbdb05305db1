import { type Child, element } from "../parts/dom.ts";

export const note = (content: Child): HTMLElement => element("p", { class: "muted" }, content);
export const problem = (error: unknown): HTMLElement =>
  element("p", { class: "problem", role: "alert" }, error instanceof Error ? error.message : String(error));
export const waitingNote = (text = "Loading…"): HTMLElement =>
  element("p", { class: "muted late", "aria-busy": "true" }, text);

/** A placeholder that shows it is loading, until it is replaced by its content or an error. */
export function later(content: Promise<Child>, text?: string): HTMLElement {
  const place = element("div", {}, waitingNote(text));
  void content.catch(problem).then((child) => place.replaceChildren(...element("div", {}, child).childNodes));
  return place;
}

/** A collapsible section whose content is made when it is first opened. */
export function fold(
  summary: Child,
  content: () => Child,
  attributes: Record<string, string> = {},
): HTMLDetailsElement {
  const details = element("details", attributes, element("summary", {}, summary));
  details.addEventListener("toggle", () => details.append(element("div", {}, content())), { once: true });
  return details;
}

export function field(label: string, control: HTMLElement, className = ""): HTMLElement {
  return element("label", { class: `field ${className}` }, element("span", { class: "eyebrow" }, label), control);
}

const TONES: Readonly<Record<string, string>> = {
  RUN: "blocked",
  CHAINED: "chained",
  CALIBRATION: "caveat",
  TAGGED: "succeeded",
};

export const kindBadge = (type: string): HTMLElement =>
  element("span", { class: `badge ${TONES[type]}` }, type === "CHAINED" ? "chain" : type.toLowerCase());

/** A name that may break after each slash or underscore. */
export const breakable = (name: string): Child => name.split(/(?<=[/_])/).map((part) => [part, element("wbr")]);
