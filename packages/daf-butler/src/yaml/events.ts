/** A document as a flat list: a list or mapping is followed by its contents, then `END`. */
export interface YamlEvent {
  readonly kind: "plain" | "quoted" | "alias" | "list" | "mapping" | "end";
  /** A scalar's text, or the name that an alias refers to. */
  readonly text: string;
  readonly offset: number;
  /** Standard tags are spelt `!!name`. */
  readonly tag: string | undefined;
  readonly anchor: string | undefined;
}

export function yamlEvent(
  kind: YamlEvent["kind"],
  text: string,
  offset: number,
  tag?: string,
  anchor?: string,
): YamlEvent {
  return { kind, text, offset, tag: tag?.replace(/^tag:yaml\.org,2002:/, "!!"), anchor };
}

export const END: YamlEvent = { kind: "end", text: "", offset: 0, tag: undefined, anchor: undefined };
export const MAX_DEPTH = 200;
