import {
  defineStorageClass,
  type Formatter,
  jsonFormatter,
  type StorageClass,
  type WriteContext,
} from "@skybutler/daf-butler";
import { TaskMetadata, type TaskMetadataJson } from "./metadata.ts";
import { metadataText } from "./metadata-text.ts";

/** The storage class of each quantum's `<label>_metadata` dataset. Its name in a repository is `TaskMetadata`. */
export const TaskMetadataStorage: StorageClass<TaskMetadata> = /* @__PURE__ */ defineStorageClass<TaskMetadata>({
  name: "TaskMetadata",
  pytype: "lsst.pipe.base.TaskMetadata",
  formatter: {
    ...(jsonFormatter as Formatter<TaskMetadata>),
    // A class that inherits this formatter may have a `toData` of its own.
    write: (value: TaskMetadata, context: WriteContext) =>
      context.storageClass.name === "TaskMetadata" ? metadataText(value) : jsonFormatter.write(value, context),
  },
  is: (value) => TaskMetadata.is(value),
  toData: (value) => value.toJSON(),
  fromData: (data) => TaskMetadata.fromJSON(data as TaskMetadataJson),
});
