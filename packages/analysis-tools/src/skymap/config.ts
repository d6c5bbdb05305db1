import { ButlerError } from "@skybutler/daf-butler";
import { didYouMean } from "@skybutler/daf-butler/internal";
import { z } from "zod";
import { PROJECTIONS } from "../wcs/projections.ts";

/** A skymap that cannot be made or registered as asked. */
export class SkyMapError extends ButlerError {
  override readonly name = "SkyMapError";
  readonly code = "BAD_SKYMAP";
}

/** Without `tracts`, a skymap is fitted to the images. */
export interface SkyMapConfig {
  /** In arcseconds. By default, that of the finest image in each tract. */
  readonly pixelScale?: number | undefined;
  readonly projection?: (typeof PROJECTIONS)[number] | undefined;
  /** The most pixels along a patch's side. The default is 2048. */
  readonly patchSize?: number | undefined;
  /** Centres in ICRS, and sizes, all in degrees. The height is the width unless given. */
  readonly tracts?: readonly { ra: number; dec: number; width: number; height?: number | undefined }[] | undefined;
}

/** Checks settings that a user wrote. */
export function parseSkyMapConfig(settings: unknown): SkyMapConfig {
  const size = z.number().positive().max(360);
  const tract = z.strictObject({
    ra: z.number(),
    dec: z.number().min(-90).max(90),
    width: size,
    height: size.optional(),
  });
  const schema = z.strictObject({
    pixelScale: z.number().min(1e-4).max(108_000).optional(),
    projection: z.enum(PROJECTIONS).optional(),
    patchSize: z.int().min(16).max(4096).optional(),
    tracts: z.array(tract).min(1).optional(),
  });
  const parsed = schema.safeParse(settings);
  if (parsed.success) return parsed.data;
  const issue = parsed.error.issues[0]!;
  const names = Object.keys(issue.path.length > 0 ? tract.shape : schema.shape);
  if (issue.code === "unrecognized_keys") {
    const key = issue.keys[0]!;
    throw new SkyMapError(
      `A skymap has no setting "${key}".${didYouMean(key, names) || ` It has ${names.join(", ")}.`}`,
    );
  }
  throw new SkyMapError(`The skymap's ${issue.path.join(".") || "config"} is wrong: ${issue.message}.`);
}
