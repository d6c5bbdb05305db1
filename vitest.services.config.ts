import { defineConfig } from "vitest/config";

// These start their own PostgreSQL, Redis and S3, and need nothing else from outside the clone.
export default defineConfig({
  test: {
    include: ["test/services/*.test.ts"],
    testTimeout: 600_000,
    hookTimeout: 600_000,
    maxWorkers: 2,
    server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
  },
});
