export { InvalidQueryError } from "./errors.ts";
export type { BindScalar, BindValue, BindValues } from "./literals.ts";
export type { Query } from "./query.ts";
export type { ResolveOptions } from "./resolve-data-id.ts";
export type { QueryResults } from "./results.ts";
export type { DatasetAssociation } from "./shapes.ts";
export type { QueryDefaults, WhereOptions } from "./spec.ts";
