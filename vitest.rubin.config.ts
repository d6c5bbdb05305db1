import { defineConfig } from "vitest/config";

// Rubin's whole stack takes 13 GB and five minutes to install, so CI leaves these tests out.
export default defineConfig({
  test: { include: ["test/rubin/*.test.ts"], testTimeout: 3_600_000, maxWorkers: 1 },
});
