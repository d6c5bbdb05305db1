import { type DatasetRef, DatasetType, type DimensionGroup, type DimensionUniverse } from "@skybutler/daf-butler";
import { allComponents, canConvert, didYouMean, messageOf } from "@skybutler/daf-butler/internal";
import type { Edge } from "../../model/edge.ts";
import { PipelineGraphError, type PipelineGraphErrorCode } from "../../model/errors/pipelines.ts";
import { getOriginalName } from "../../model/mock-names.ts";

/** A dataset type as a whole pipeline agrees on it: never a component, and in the storage class that is registered. */
export class DatasetTypeNode {
  constructor(
    readonly datasetType: DatasetType,
    readonly producingEdge: Edge | undefined,
    readonly consumingEdges: readonly Edge[],
  ) {}

  get name(): string {
    return this.datasetType.name;
  }

  get dimensions(): DimensionGroup {
    return this.datasetType.dimensions;
  }

  get isPrerequisite(): boolean {
    return this.consumingEdges.some((edge) => edge.isPrerequisite);
  }

  /** Whether it comes from outside the pipeline and no task defers its constraint on the planner's first query. */
  get isInitialQueryConstraint(): boolean {
    return !this.producingEdge && !this.consumingEdges.some((edge) => edge.deferQueryConstraint);
  }

  /** A task's view of a dataset (a component, or another storage class) as the repository knows it. */
  generalizeRef(ref: DatasetRef): DatasetRef {
    return ref.datasetType.equals(this.datasetType) ? ref : ref.withDatasetType(this.datasetType);
  }
}

export interface Resolution {
  readonly universe: DimensionUniverse;
  /** The definitions in the repository. */
  readonly datasetTypes?: ReadonlyMap<string, DatasetType> | undefined;
  /** Guess what only a repository could tell, and let storage classes differ. The graph then serves only for display. */
  readonly visualizationOnly?: boolean | undefined;
}

/** Mock storage classes all hold one type, so it is their originals that must be convertible. */
function canRead(stored: string, wanted: string): boolean {
  return canConvert(getOriginalName(stored), getOriginalName(wanted));
}

function fail(code: PipelineGraphErrorCode, edge: Edge, problem: string): never {
  throw new PipelineGraphError(
    code,
    `The connection ${edge.taskLabel}.${edge.connectionName} ${problem}`,
    edge.taskLabel,
  );
}

function dimensionsOf(
  edge: Edge,
  known: DatasetType | undefined,
  { universe, visualizationOnly }: Resolution,
): DimensionGroup {
  const names = edge.rawDimensions.filter((name) => name !== "skypix");
  if (names.length < edge.rawDimensions.length) {
    if (!known && !visualizationOnly) {
      const problem = `stands for any sky pixels with "skypix", so "${edge.parentDatasetTypeName}" must be registered first.`;
      fail("UNDEFINED_DATASET_TYPE", edge, problem);
    }
    names.push(...(known?.dimensions.skypix ?? [universe.commonSkyPix.name]));
  }
  return universe.conform(names);
}

function declaredType(edge: Edge, known: DatasetType | undefined, resolution: Resolution): DatasetType {
  try {
    const dimensions = dimensionsOf(edge, known, resolution);
    const storageClass = edge.component === undefined ? edge.storageClass : "<UNKNOWN>";
    return new DatasetType({
      name: edge.parentDatasetTypeName,
      dimensions,
      storageClass,
      isCalibration: edge.isCalibration,
    });
  } catch (error) {
    if (error instanceof PipelineGraphError) throw error;
    return fail("INCOMPATIBLE_DATASET_TYPE", edge, `is not valid. ${messageOf(error)}`);
  }
}

function checkComponent(edge: Edge, component: string, whole: DatasetType): void {
  const components = allComponents(whole.storageClass);
  if (!Object.hasOwn(components, component)) {
    const hint = didYouMean(component, Object.keys(components));
    fail(
      "INCOMPATIBLE_DATASET_TYPE",
      edge,
      `reads "${component}", which a ${whole.storageClass} does not have.${hint}`,
    );
  }
  if (!canRead(components[component]!, edge.storageClass)) {
    const problem = `reads ${edge.datasetTypeName} as a ${edge.storageClass}, but it is a ${components[component]}.`;
    fail("INCOMPATIBLE_DATASET_TYPE", edge, problem);
  }
}

function checkRoles(producer: Edge | undefined, consumers: readonly Edge[]): void {
  const prerequisite = consumers.find((edge) => edge.isPrerequisite);
  const other = producer ?? consumers.find((edge) => !edge.isPrerequisite);
  if (!prerequisite || !other) return;
  const role = `"${other.taskLabel}" ${producer ? "produces it" : "has it as a regular input"}`;
  const problem = `has "${other.parentDatasetTypeName}" as a prerequisite, but ${role}. Make it a regular input.`;
  fail("INCONSISTENT_CONNECTIONS", prerequisite, problem);
}

/** Settles one dataset type. The repository's definition wins, then the producer's; consumers must be able to read it. */
export function resolveDatasetType(
  name: string,
  producer: Edge | undefined,
  consumers: readonly Edge[],
  resolution: Resolution,
): DatasetTypeNode {
  checkRoles(producer, consumers);
  const registered = resolution.datasetTypes?.get(name);
  const wholeFirst = consumers.toSorted((a, b) => +(a.component !== undefined) - +(b.component !== undefined));
  const first = producer ?? wholeFirst[0]!;
  if (!registered && first.component !== undefined && !resolution.visualizationOnly) {
    const problem = `reads a component of "${name}", whose storage class no task tells. Register that dataset type first.`;
    fail("UNDEFINED_DATASET_TYPE", first, problem);
  }
  const settled = registered ?? declaredType(first, undefined, resolution);
  for (const edge of producer ? [producer, ...wholeFirst] : wholeFirst) {
    if (edge.component !== undefined) {
      if (!resolution.visualizationOnly) checkComponent(edge, edge.component, settled);
      continue;
    }
    const declared = declaredType(edge, settled, resolution);
    const [from, to] = edge === producer ? [declared, settled] : [settled, declared];
    const isSettled = registered !== undefined || producer !== undefined;
    const classesFit = isSettled ? canRead(from.storageClass, to.storageClass) : from.storageClass === to.storageClass;
    if (declared.equalsIgnoringStorageClass(settled) && (classesFit || resolution.visualizationOnly)) continue;
    const origin = registered ? "the repository" : `"${first.taskLabel}"`;
    const advice = isSettled
      ? "Make them agree, or use another name."
      : "Make them agree, or register the dataset type.";
    fail("INCOMPATIBLE_DATASET_TYPE", edge, `declares ${declared}, but ${origin} has ${settled}. ${advice}`);
  }
  return new DatasetTypeNode(settled, producer, consumers);
}
