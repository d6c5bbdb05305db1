export type Child = Node | string | false | undefined | readonly Child[];

function nodesOf(child: Child): (Node | string)[] {
  return Array.isArray(child) ? child.flatMap(nodesOf) : child ? [child as Node | string] : [];
}

/** Makes an element. Strings become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, string>> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const node of nodesOf(children)) made.append(node);
  return made;
}

export function button(text: string, action: () => void, attributes: Record<string, string> = {}): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, text);
  made.addEventListener("click", action);
  return made;
}

/** A choice among `[value, text]` pairs. */
export function select(label: string, choices: readonly (readonly [string, string])[]): HTMLSelectElement {
  return element(
    "select",
    { "aria-label": label },
    choices.map(([value, text]) => element("option", { value }, text)),
  );
}

export function facts(pairs: readonly (readonly [name: string, value: Child])[]): HTMLElement {
  return element(
    "dl",
    { class: "facts" },
    pairs.map(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]),
  );
}

/** Calls `draw` with the width of an element: now, and whenever that changes. */
export function onWidth(target: HTMLElement, draw: (width: number) => void): void {
  let drawn = target.clientWidth;
  draw(drawn);
  new ResizeObserver(() => {
    if (target.clientWidth === drawn || target.clientWidth === 0) return;
    drawn = target.clientWidth;
    requestAnimationFrame(() => draw(drawn));
  }).observe(target);
}

/** Switches between light and dark. Until it is pressed, the page follows the system. */
export function themeButton(): HTMLButtonElement {
  const { style } = document.documentElement;
  const flip = (): void => {
    const isDark = style.colorScheme
      ? style.colorScheme === "dark"
      : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
  };
  return button("◐", flip, { "aria-label": "Switch between light and dark", class: "quiet" });
}
