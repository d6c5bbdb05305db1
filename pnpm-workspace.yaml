packages:
  - packages/*
  - apps/*

# An install from a git URL runs npm first, so pnpm has to replace its node_modules without asking.
confirmModulesPurge: false

# It reads our imports through the compiler's older API, which TypeScript 7 lacks.
packageExtensions:
  dependency-cruiser:
    dependencies:
      typescript: ^5.9.0

catalog:
  "@aws-sdk/client-s3": ^3.1000.0
  "@aws-sdk/s3-request-presigner": ^3.1000.0
  "@bokuweb/zstd-wasm": ^0.0.27
  # Later releases of these two need Node 22.
  "@hono/node-server": ~2.1.13
  hono: ^4.13.28
  "@noble/hashes": ^2.5.1
  "@types/pg": ^8.23.1
  "@types/sql.js": ^1.16.1
  "@uwdata/flechette": ^2.7.0
  bullmq: ^6.7.0
  aladin-lite: ^3.8.2
  astronomy-engine: ^2.1.19
  commander: ^14.0.0
  csv-parse: ^7.0.3
  csv-stringify: ^6.9.0
  fast-png: ^8.0.0
  fflate: ^0.8.4
  fzstd: ^0.1.1
  hyparquet-compressors: ^1.1.2
  ioredis: ^6.1.0
  jiti: ^2.7.0
  libsql: ^0.5.29
  pg: ^8.23.1
  sql.js: ^1.17.0
  uuid: ^14.0.3
  xz-decompress: ^0.2.3
  yaml: ^2.9.1
  zod: ^4.6.7
