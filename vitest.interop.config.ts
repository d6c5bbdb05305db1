import { defineConfig } from "vitest/config";

// Loading extra certificates doubles the time that Node takes to start. Only the installs need them, and put them back.
if (process.env.NODE_EXTRA_CA_CERTS) process.env.INSTALL_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS;
delete process.env.NODE_EXTRA_CA_CERTS;

export default defineConfig({
  test: {
    include: ["test/interop/**/*.test.ts", "test/services/*.test.ts"],
    globalSetup: ["test/interop/install-peer.ts"],
    // Concurrent tests share two cores with the peer, so one of them may last as long as its whole file.
    testTimeout: 1_500_000,
    hookTimeout: 600_000,
    maxWorkers: 2,
    server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
  },
});
