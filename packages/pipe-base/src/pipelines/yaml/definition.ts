// A pipeline as its YAML describes it, with imports expanded. Nothing here needs a task class.
import type { SourceLocation } from "../../model/errors/configs.ts";
import { withoutMaps } from "../../model/python-text/literals.ts";
import { areEqual } from "../../model/python-text/operators.ts";
import type { Step } from "../graph/pipeline-graph.ts";

/** Where something was written, and the folder that its relative paths start from. */
export interface Origin {
  readonly location: SourceLocation | undefined;
  readonly folder: string;
}

export interface Setting extends Origin {
  readonly field: string;
  readonly value: unknown;
  readonly isWholeFloat?: boolean;
}

/** One item of a task's `config:`. Its files apply first, then its settings. */
export interface ConfigBlock {
  readonly files: readonly (Origin & { readonly path: string })[];
  readonly settings: readonly Setting[];
  readonly python?: { readonly code: string; readonly location: SourceLocation | undefined } | undefined;
  readonly dataId?: { readonly value: unknown; readonly location: SourceLocation | undefined } | undefined;
}

export interface TaskEntry extends Origin {
  readonly className: string;
  readonly blocks: readonly ConfigBlock[];
}

export interface Contract {
  readonly expression: string;
  readonly message: string | undefined;
  readonly location: SourceLocation | undefined;
}

export interface SubsetEntry {
  /** The task labels, each with its place. */
  readonly tasks: ReadonlyMap<string, SourceLocation | undefined>;
  readonly description: string | undefined;
  readonly location: SourceLocation | undefined;
}

/** Something that is probably a mistake, but that Python also lets pass. */
export interface PipelineWarning {
  readonly message: string;
  readonly location: SourceLocation | undefined;
  /** Whether it is so common in working pipelines that only `lint` should mention it. */
  readonly minor?: boolean;
}

export interface PipelineDefinition {
  description: string;
  instrument: (Origin & { readonly className: string }) | undefined;
  parameters: Map<string, Pick<Setting, "value" | "isWholeFloat">>;
  tasks: Map<string, TaskEntry>;
  contracts: Contract[];
  subsets: Map<string, SubsetEntry>;
  steps: (Step & { readonly location: SourceLocation | undefined })[];
  warnings: PipelineWarning[];
}

export function emptyDefinition(description: string): PipelineDefinition {
  const maps = { parameters: new Map(), tasks: new Map(), subsets: new Map() };
  return { description, instrument: undefined, ...maps, contracts: [], steps: [], warnings: [] };
}

export function parameterValues({ parameters }: PipelineDefinition): Map<string, unknown> {
  return new Map(Array.from(parameters, ([name, { value }]) => [name, value]));
}

/** Adds a block to a task. It joins the last one where that changes nothing, which keeps saved pipelines short. */
export function withBlock(task: TaskEntry, block: ConfigBlock): TaskEntry {
  const last = task.blocks.at(-1);
  const isPlain = ({ files, python, dataId }: ConfigBlock): boolean => files.length === 0 && !python && !dataId;
  const clashes = (one: Setting): boolean =>
    block.settings.some(
      ({ field, value }) => field === one.field && !areEqual(withoutMaps(value), withoutMaps(one.value)),
    );
  if (!last || !isPlain(last) || !isPlain(block) || last.settings.some(clashes)) {
    return { ...task, blocks: [...task.blocks, block] };
  }
  const settings = new Map([...last.settings, ...block.settings].map((setting) => [setting.field, setting]));
  return { ...task, blocks: [...task.blocks.slice(0, -1), { files: [], settings: [...settings.values()] }] };
}
