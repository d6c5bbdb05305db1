import type { ButlerConfig } from "../../config/butler-config.ts";
import { declarationsFor } from "../../config/declarations.ts";
import { readConfig } from "../../config/read-config.ts";
import type { StorageClass } from "../../model/storage-classes/storage-class.ts";
import { openSource, writeFileAtomically } from "../../storage/files.ts";
import { decodeText } from "../../support/text.ts";
import type { SqlRegistry } from "./sql-registry.ts";

/** Adds a storage class to `butler.yaml` unless Python Butler knows it already. */
export async function declare(config: ButlerConfig, registry: SqlRegistry, storageClass: StorageClass): Promise<void> {
  const { file } = config;
  if (file === undefined || !declarationsFor(storageClass, config.data).storageClasses) return;
  // The registry's write lock also keeps two processes from editing the file at once.
  return registry.transaction(async () => {
    const additions = declarationsFor(storageClass, await readConfig(file));
    if (!additions.storageClasses) return;
    const { withAdditions } = await import("../../config/edit-config.ts");
    const before = await (await openSource(file)).read();
    await writeFileAtomically(file, withAdditions(decodeText(before, file), additions, file));
    registry.database.transactions.onRollback(() => writeFileAtomically(file, before));
  });
}
