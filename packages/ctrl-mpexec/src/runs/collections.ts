import type { Registry } from "@skybutler/daf-butler";
import { checkOptions, type OptionNames } from "@skybutler/daf-butler/internal";
import { OutputCollectionError } from "../protocol/errors.ts";

type HasRegistry = { readonly registry: Registry };

/** Where a command reads and writes: the collection options of `pipetask`. */
export interface CollectionOptions {
  readonly inputs?: readonly string[] | undefined;
  /** A CHAINED collection that gathers the output runs and the inputs. If it exists, it is the input too. */
  readonly output?: string | undefined;
  /** By default, `output` and a time stamp. */
  readonly outputRun?: string | undefined;
  /** Write into an existing run: `outputRun`, or else the first of `output`. */
  readonly extendRun?: boolean | undefined;
  /** Take the first run out of `output`. */
  readonly replaceRun?: boolean | undefined;
  /** Delete the files of the replaced run's results, or the whole run. */
  readonly pruneReplaced?: "unstore" | "purge" | undefined;
  /** Rewrite `output` if it does not hold `inputs` in their order. */
  readonly rebase?: boolean | undefined;
}

export const COLLECTION_OPTIONS: OptionNames<CollectionOptions> = {
  inputs: true,
  output: true,
  outputRun: true,
  extendRun: true,
  replaceRun: true,
  pruneReplaced: true,
  rebase: true,
};

/** The collection options among those of a whole command. */
export function collectionOptionsOf(options: CollectionOptions): CollectionOptions {
  const { inputs, output, outputRun, extendRun, replaceRun, pruneReplaced, rebase } = options;
  return { inputs, output, outputRun, extendRun, replaceRun, pruneReplaced, rebase };
}

/** What the collection options come to in one repository. */
export interface ResolvedCollections {
  /** Where planning looks for inputs, in order. */
  readonly inputCollections: string[];
  readonly outputRun: string;
  readonly runExists: boolean;
  readonly output: string | undefined;
  /** The children that `output` is to have. */
  readonly chain: string[];
  /** The run that is taken out of `output`. */
  readonly replaced: string | undefined;
}

/** The type of a collection, or `undefined` if there is none of that name. */
export async function collectionType(butler: HasRegistry, name: string): Promise<string | undefined> {
  return (await butler.registry.findCollection(name))?.type;
}

/** The collections that a search of `names` visits, in order. */
export async function flatten(butler: HasRegistry, names: readonly string[]): Promise<string[]> {
  return names.length === 0 ? [] : (await butler.registry.flattenCollections(names)).map(({ name }) => name);
}

/** The flattened children of an output chain, or `undefined` if it does not exist yet. */
export async function outputChain(butler: HasRegistry, output: string | undefined): Promise<string[] | undefined> {
  const type = output === undefined ? undefined : await collectionType(butler, output);
  if (output === undefined || type === undefined) return undefined;
  if (type === "CHAINED") return flatten(butler, [output]);
  const advice = type === "RUN" ? "Give it as --output-run, with --extend-run" : "Choose another name";
  throw new OutputCollectionError(`The output "${output}" is a ${type} collection, not a CHAINED one. ${advice}.`);
}

/** Runs take less than a second here, so the time stamp moves on until it is free. */
async function newRunName(butler: HasRegistry, output: string): Promise<string> {
  for (let time = Date.now(); ; time += 1000) {
    const name = `${output}/${new Date(time).toISOString().replace(/[-:]|\.\d+/g, "")}`;
    if ((await collectionType(butler, name)) === undefined) return name;
  }
}

function refuse(problem: string): never {
  throw new OutputCollectionError(problem);
}

function withInputs(chain: string[], inputs: string[], { output, rebase }: CollectionOptions): string[] {
  if (inputs.length === 0 || chain.some((_, at) => inputs.every((name, i) => chain[at + i] === name))) return chain;
  if (rebase) return [...new Set([...chain.filter((name) => name.startsWith(output!)), ...inputs, ...chain])];
  return refuse(
    `The output "${output}" holds ${chain.join(", ") || "nothing"}, which lacks the inputs ${inputs.join(", ")} in that order. ` +
      "Leave out --input to go on with what it holds, or add --rebase to change it.",
  );
}

/**
 * Works out the search path, the output run and the output chain. It changes nothing.
 * @throws OutputCollectionError if the options contradict each other or the repository.
 */
export async function resolveCollections(
  butler: HasRegistry,
  options: CollectionOptions,
): Promise<ResolvedCollections> {
  checkOptions("resolveCollections", options, COLLECTION_OPTIONS);
  const { output, extendRun, replaceRun } = options;
  if (extendRun && replaceRun) refuse("--extend-run and --replace-run exclude each other. Give one of them.");
  if (options.pruneReplaced && !replaceRun) refuse("--prune-replaced needs --replace-run.");
  if (output === options.outputRun) {
    refuse(output ? "--output and --output-run need different names." : "Give --output, --output-run or both.");
  }
  if (options.rebase && output && options.outputRun && !options.outputRun.startsWith(output)) {
    refuse(`--rebase knows the runs of "${output}" by their names, so --output-run must start with "${output}".`);
  }
  const inputs = await flatten(butler, options.inputs ?? []);
  const existing = await outputChain(butler, output);
  let chain = existing ? withInputs(existing, inputs, options) : inputs;

  const first = existing && chain[0];
  if (replaceRun && !first) refuse("--replace-run needs an --output that exists and holds a run.");
  if (extendRun && !first && !options.outputRun) {
    refuse(`There is no run in "${output}" to extend. Leave out --extend-run to start one.`);
  }
  const outputRun = options.outputRun ?? (extendRun ? first! : await newRunName(butler, output!));
  const type = await collectionType(butler, outputRun);
  if (type && type !== "RUN")
    refuse(`The output run "${outputRun}" is a ${type} collection. Choose a RUN or a new name.`);
  if (extendRun && !type) refuse(`There is no run "${outputRun}" to extend. Leave out --extend-run to start it.`);
  if (type && !extendRun) {
    refuse(
      `The run "${outputRun}" exists. Add --resume to finish it or --extend-run to add to it, or choose another name.`,
    );
  }

  const replaced = replaceRun ? first : undefined;
  if (replaced) {
    // A chain whose runs were all replaced begins with an input, which must never be pruned by a slip.
    if (inputs.includes(replaced) || (await collectionType(butler, replaced)) !== "RUN") {
      refuse(`"${replaced}", the first collection of "${output}", is not an output run. Leave out --replace-run.`);
    }
    chain = chain.slice(1);
  }
  const withRun = [...new Set([outputRun, ...chain])];
  return {
    inputCollections: extendRun ? withRun : chain,
    outputRun,
    runExists: type !== undefined,
    output,
    chain: chain.includes(outputRun) ? chain : withRun,
    replaced,
  };
}
