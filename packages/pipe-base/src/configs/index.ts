export { configWithoutSecrets } from "../secrets.ts";
export { applyConfigText, type ConfigTextOptions } from "./apply-text.ts";
export { writeConfigText } from "./config-text.ts";
export { type ConfigFieldReport, describeConfig } from "./describe.ts";
export { ConfigError, formatLocation, type SourceLocation } from "./errors.ts";
export type { ConfigSchema } from "./schema.ts";
export { StoredConfig } from "./stored-config.ts";
export { type ConfigChange, type SetOptions, TaskConfig, type TaskNames } from "./task-config.ts";
