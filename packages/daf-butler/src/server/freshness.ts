import type { Butler } from "../api/butler.ts";
import { isPostgresUrl } from "../config/registry-settings.ts";
import { SqlRegistry } from "../direct/repository/sql-registry.ts";

/** PostgreSQL cannot say cheaply whether anything has changed, so there the types are read again after this long. */
const POSTGRES_REFRESH_MS = 1000;

const refreshedAt = new WeakMap<Butler, number>();

/** The registry of a butler that works on PostgreSQL. */
export function postgresRegistryOf({ registry, config }: Butler): SqlRegistry | undefined {
  return registry instanceof SqlRegistry && isPostgresUrl(config.registryLocation) ? registry : undefined;
}

/**
 * A registry remembers the dataset types that it has seen. A server stays open for months, in which another process may
 * remove one and register its name anew.
 */
export async function refreshDatasetTypes(butler: Butler): Promise<void> {
  const { registry } = butler;
  if (!(registry instanceof SqlRegistry)) return;
  await registry.database.cache.get("served dataset types", async () => {
    const age = performance.now() - (refreshedAt.get(butler) ?? Number.NEGATIVE_INFINITY);
    if (age < POSTGRES_REFRESH_MS && postgresRegistryOf(butler)) return;
    await registry.queryDatasetTypes();
    refreshedAt.set(butler, performance.now());
  });
}

/** Runs a look-up, which sees all that other processes committed before it began. */
export function withFreshView<T>(butler: Butler, work: () => Promise<T>): Promise<T> {
  const { registry } = butler;
  if (!(registry instanceof SqlRegistry)) return work();
  registry.database.shareReadLock();
  return registry.database.cache.withOneVersionCheck(() => refreshDatasetTypes(butler).then(work));
}
