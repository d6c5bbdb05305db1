import { expectTypeOf, it } from "vitest";
import {
  type Butler,
  Bytes,
  type DatasetRef,
  defineStorageClass,
  jsonFormatter,
  type ValueOf,
} from "../../src/index.ts";

declare const butler: Butler;
declare const ref: DatasetRef;
const Stars = defineStorageClass<{ flux: number }[]>({ name: "Stars", formatter: jsonFormatter });

it("types a read by its storage class", async () => {
  expectTypeOf<ValueOf<typeof Stars>>().toEqualTypeOf<{ flux: number }[]>();
  expectTypeOf(await butler.get("stars", {}, { storageClass: Stars })).toEqualTypeOf<{ flux: number }[]>();
  expectTypeOf(await butler.get(ref)).toBeUnknown();
  const handle = await butler.getDeferred(ref, { storageClass: Stars });
  expectTypeOf(await handle.get()).toEqualTypeOf<{ flux: number }[]>();
  expectTypeOf(await handle.get({ storageClass: Bytes })).toEqualTypeOf<Uint8Array>();
  expectTypeOf(await handle.get({ component: "length" })).toBeUnknown();
  // @ts-expect-error: a ref has its data ID already
  await butler.put({}, ref, { detector: 1 });
});
