// The few shapes that the plot and the finder chart are drawn with.

type Attributes = Readonly<Record<string, string | number>>;

/** Names come from headers and files, so they are escaped, and rid of the characters that XML does not allow. */
const escaped = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, "?").replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** `content` is markup. */
export function element(name: string, attributes: Attributes, content = ""): string {
  const written = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === "number" ? Number(value.toFixed(2)) : escaped(value)}"`,
  );
  return `<${name}${written.join("")}${content ? `>${content}</${name}>` : "/>"}`;
}

export function text(x: number, y: number, words: string, attributes: Attributes = {}): string {
  return element("text", { x, y, ...attributes }, escaped(words));
}

export function line(
  x1: number,
  y1: number,
  x2: number,
  y2: number,
  stroke: string,
  attributes: Attributes = {},
): string {
  return element("line", { x1, y1, x2, y2, stroke, ...attributes });
}

/** What a browser shows under the pointer. */
export const tooltip = (words: string): string => element("title", {}, escaped(words));

/** A white page with a title and a line below it. */
export function page(width: number, height: number, title: string, subtitle: string, parts: readonly string[]): string {
  const attributes = {
    ...{ xmlns: "http://www.w3.org/2000/svg", width, height, viewBox: `0 0 ${width} ${height}` },
    ...{ "font-family": "Helvetica, Arial, sans-serif", "font-size": 13, fill: "#222" },
  };
  const heading = [
    tooltip(title),
    element("rect", { width, height, fill: "#fff" }),
    text(20, 30, title, { "font-size": 20, "font-weight": "bold" }),
    text(20, 51, subtitle, { fill: "#555" }),
  ];
  return `${element("svg", attributes, [...heading, ...parts].join("\n"))}\n`;
}
