// The registry's own test suite, on PostgreSQL.
import { afterAll } from "vitest";
import { temporaryServices } from "../../scripts/services.mjs";

const services = await temporaryServices(["postgres"]);
afterAll(() => services.remove());
Object.assign(process.env, services.env, { SKYBUTLER_TEST_REGISTRY: services.env.REGISTRY_URL });

await import("../../packages/daf-butler/test/registry/dimensions.test.ts");
await import("../../packages/daf-butler/test/registry/collections.test.ts");
await import("../../packages/daf-butler/test/registry/queries.test.ts");
await import("../../packages/daf-butler/test/registry/general-queries.test.ts");
await import("../../packages/daf-butler/test/registry/transactions.test.ts");
await import("../../packages/daf-butler/test/registry/bulk.test.ts");
