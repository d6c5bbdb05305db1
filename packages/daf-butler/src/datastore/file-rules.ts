import { ButlerConfigError } from "../config/errors.ts";
import { sectionOf } from "../config/keys.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import { UnsupportedFormatError } from "../model/storage-classes/errors.ts";
import type { Formatter } from "../model/storage-classes/formatter.ts";
import { findFormatter, storageClassOrOpaque } from "../model/storage-classes/known.ts";
import { rubinFormatters } from "../model/storage-classes/rubin-formatters.ts";
import type { StorageClass } from "../model/storage-classes/storage-class.ts";
import { instrumentOf, LookupTable, namesOf, type Rule, type Subject } from "./lookup.ts";
import { PathTemplate } from "./path-template.ts";

type Section = Readonly<Record<string, unknown>>;

/** How one file of a dataset is written. */
export interface FilePlan {
  /** Within the datastore, without the extension. */
  readonly stem: string;
  readonly extension: string;
  readonly component: string | null;
  readonly storageClass: StorageClass;
  readonly formatterName: string;
  /** Absent for a format that only Python can write. */
  readonly formatter: Formatter | undefined;
  readonly parameters: Section;
}

/** The extension of the files of a formatter that only Python has. */
const foreignExtension = (name: string): string => rubinFormatters().find(([known]) => known === name)?.[1] ?? "";

function defaultFormatterName({ name, formatter }: StorageClass): string | undefined {
  return formatter?.name ?? rubinFormatters().find(([, , classes]) => classes.split(" ").includes(name))?.[0];
}

/** The `templates`, `formatters` and `composites` of a file datastore: which files a dataset becomes. */
export class FileRules {
  readonly #templates: LookupTable<string | false | null>;
  readonly #formatters: LookupTable<string | Section>;
  readonly #disassembled: LookupTable<boolean>;
  readonly #disassembleByDefault: boolean;
  readonly #writeDefaults: Section;
  readonly #parsed: Map<string, PathTemplate> = new Map();
  readonly #names: WeakMap<DatasetType, string[]> = new WeakMap();

  constructor(config: Section, universe: DimensionUniverse) {
    const { default: writeDefaults, write_recipes: _recipes, ...formatters } = sectionOf(config.formatters);
    const composites = sectionOf(config.composites);
    this.#templates = new LookupTable(Object.entries(sectionOf(config.templates)), universe);
    this.#formatters = new LookupTable(Object.entries(formatters), universe);
    this.#disassembled = new LookupTable(Object.entries(sectionOf(composites.disassembled)), universe);
    this.#disassembleByDefault = Boolean(composites.default);
    this.#writeDefaults = sectionOf(writeDefaults);
  }

  /** The keys of all rules, for validation. */
  get rules(): Rule<unknown>[] {
    return [...this.#templates.rules, ...this.#formatters.rules];
  }

  /** One file for the dataset, or one for each component where the configuration asks for that. */
  plan(ref: DatasetRef): FilePlan[] {
    const components = Object.entries(storageClassOrOpaque(ref.datasetType.storageClass).components);
    const apart = components.length > 0 && (this.#disassembled.find(this.#subject(ref)) ?? this.#disassembleByDefault);
    if (!apart) return [this.planFile(ref)];
    return components.map(([component, storageClass]) => this.planFile(ref, { component, storageClass }));
  }

  planFile(ref: DatasetRef, part?: { component: string; storageClass: string }): FilePlan {
    const subject = this.#subject(ref, part);
    const storageClass = storageClassOrOpaque(part?.storageClass ?? ref.datasetType.storageClass);
    const { formatterName, parameters } = this.formatterFor(subject, storageClass);
    const own = storageClass.formatter;
    const formatter = own?.name === formatterName ? own : findFormatter(formatterName);
    const extension = formatter?.extensionFor?.(parameters) ?? formatter?.extension ?? foreignExtension(formatterName);
    const stem = this.stemOf(ref, part);
    return { stem, extension, component: part?.component ?? null, storageClass, formatterName, formatter, parameters };
  }

  stemOf(ref: DatasetRef, part?: { component: string; storageClass: string }): string {
    return this.templateFor(this.#subject(ref, part)).format(ref, part?.component);
  }

  templateFor(subject: Subject): PathTemplate {
    const text = this.#templates.find(subject) ?? this.#templates.find({ names: ["default"], instrument: undefined });
    if (typeof text !== "string") {
      throw new ButlerConfigError(`No path template fits "${subject.names[0]}". Add one under datastore.templates.`);
    }
    const known = this.#parsed.get(text);
    if (known) return known;
    const template = new PathTemplate(text);
    const problem = template.problemWith();
    if (problem) throw new ButlerConfigError(problem);
    this.#parsed.set(text, template);
    return template;
  }

  formatterFor(subject: Subject, storageClass: StorageClass): Pick<FilePlan, "formatterName" | "parameters"> {
    const fallback = defaultFormatterName(storageClass);
    // A class's default counts as a rule for that class, so it beats the rule for a composite that it is part of.
    const names = fallback ? subject.names.slice(0, subject.names.lastIndexOf(storageClass.name) + 1) : subject.names;
    const rule = this.#formatters.find({ ...subject, names });
    const formatterName = (typeof rule === "string" ? rule : rule?.formatter) ?? fallback;
    if (typeof formatterName !== "string") {
      throw new UnsupportedFormatError(
        `No formatter is known for "${subject.names[0]}", of the storage class ${storageClass.name}. Register the ` +
          "class with registerStorageClass, or name a formatter under datastore.formatters in butler.yaml.",
      );
    }
    const parameters = { ...sectionOf(this.#writeDefaults[formatterName]), ...sectionOf(sectionOf(rule).parameters) };
    return { formatterName, parameters };
  }

  #subject(ref: DatasetRef, part?: { component: string; storageClass: string }): Subject {
    const type = ref.datasetType;
    if (!this.#names.has(type)) this.#names.set(type, namesOf(type));
    return { names: part ? namesOf(type, part) : this.#names.get(type)!, instrument: instrumentOf(ref) };
  }
}
