import type { YamlDocument } from "@skybutler/daf-butler";
import { didYouMean, isPlainObject } from "@skybutler/daf-butler/internal";
import type { SourceLocation } from "../../model/errors/configs.ts";
import { PipelineError } from "../../model/errors/pipelines.ts";
import type { PipelineWarning } from "./definition.ts";

/** A part of a YAML file that knows its line, and refuses with it when it has the wrong shape. */
export class Field {
  constructor(
    private readonly document: YamlDocument,
    readonly value: unknown,
    private readonly path: readonly (string | number)[] = [],
  ) {}

  get isAbsent(): boolean {
    return this.value === undefined || this.value === null;
  }

  /** Whether it is a number such as `2.0`, which Python would take for an integer if it were saved as `2`. */
  get isWholeFloat(): boolean {
    return this.document.isWholeFloat(this.path);
  }

  get location(): SourceLocation {
    const { document, path } = this;
    // Finding a line means counting through the file, so it waits until an error needs it.
    return {
      file: document.file ?? "pipeline",
      get line(): number {
        return document.positionOf(path).line;
      },
    };
  }

  fail(problem: string): never {
    throw new PipelineError(problem, this.location);
  }

  at(key: string): Field {
    const mapping = this.#mapping();
    return new Field(this.document, Object.hasOwn(mapping, key) ? mapping[key] : undefined, [...this.path, key]);
  }

  entries(): [string, Field][] {
    return Object.keys(this.#mapping()).map((key) => [key, this.at(key)]);
  }

  /** The items of a list. A single value counts as a list of one, and nothing as an empty list. */
  items(): Field[] {
    if (!Array.isArray(this.value)) return this.isAbsent ? [] : [this];
    return this.value.map((item, index) => new Field(this.document, item, [...this.path, index]));
  }

  text(): string {
    if (typeof this.value === "string") return this.value;
    return this.fail(`${this.#name()} ${this.isAbsent ? "is missing" : "must be text"}.`);
  }

  optionalText(): string | undefined {
    return this.isAbsent ? undefined : this.text();
  }

  flag(fallback: boolean): boolean {
    const value = this.value ?? fallback;
    return typeof value === "boolean" ? value : this.fail(`${this.#name()} must be true or false.`);
  }

  /** Refuses any other key. Given `warnings`, it refuses only a likely misspelling, and notes the rest there. */
  expectKeys(known: readonly string[], warnings?: PipelineWarning[]): void {
    for (const [key, field] of this.entries()) {
      if (known.includes(key)) continue;
      const hint = didYouMean(key, known);
      const keys = ` The keys here are: ${known.join(", ")}.`;
      if (hint || !warnings) field.fail(`The key "${key}" is unknown.${hint || keys}`);
      warnings?.push({ message: `The key "${key}" is ignored.${keys}`, location: field.location });
    }
  }

  #name(): string {
    const key = this.path.findLast((part) => typeof part === "string");
    if (key === undefined) return "A pipeline";
    return typeof this.path.at(-1) === "number" ? `Each item of "${key}"` : `"${key}"`;
  }

  #mapping(): Readonly<Record<string, unknown>> {
    if (this.isAbsent) return {};
    if (this.value instanceof Map) return Object.fromEntries(this.value);
    return isPlainObject(this.value) ? this.value : this.fail(`${this.#name()} must be a mapping of keys to values.`);
  }
}
