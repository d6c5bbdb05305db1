// What the formatters of Rubin's storage classes do. This file and all behind it are loaded on the first read.
import {
  type ByteSource,
  parseYaml,
  type ReadContext,
  readText,
  UnsupportedFormatError,
  type YamlTagged,
  yamlFormatter,
} from "@skybutler/daf-butler";
import { canConvert } from "@skybutler/daf-butler/internal";
import { FitsError } from "../fits/errors.ts";
import { hduFinder } from "../fits/hdus.ts";
import { FitsHeader, type FitsValue } from "../fits/header.ts";
import { unpackFits } from "../fits/read.ts";
import { Archive } from "./archive.ts";
import { readCatalog } from "./catalog.ts";
import { type Exposure, MaskedImage, type MaskImage, refuseIfPresent } from "./exposure.ts";
import { ExposureFile, filterOf, refuseWcs } from "./exposure-file.ts";
import type { ParentImage } from "./parent-image.ts";
import { PlaneFile } from "./planes.ts";
import { visitInfoOfRow } from "./visit-info.ts";

export async function readImage(source: ByteSource, { parameters }: ReadContext): Promise<ParentImage> {
  return (await PlaneFile.open(source, parameters)).image();
}

export async function readMask(source: ByteSource, { parameters }: ReadContext): Promise<MaskImage> {
  return (await PlaneFile.open(source, parameters)).imageAsMask();
}

export async function readMaskedImage(source: ByteSource, { parameters }: ReadContext): Promise<MaskedImage> {
  const file = await PlaneFile.open(source, parameters);
  const [image, mask, variance] = await Promise.all([file.image(), file.mask(), file.variance()]);
  return new MaskedImage({ image, mask, variance });
}

export async function readExposure(source: ByteSource, { parameters, ref }: ReadContext): Promise<Exposure> {
  return new ExposureFile(await PlaneFile.open(source, parameters), ref?.dataId).read();
}

/** One component of an exposure or of a masked image. It reads no pixels but those that are asked for. */
export async function readComponent(
  source: ByteSource,
  name: string,
  { parameters, ref }: ReadContext,
): Promise<unknown> {
  const planes = await PlaneFile.open(source, parameters);
  const file = new ExposureFile(planes, ref?.dataId);
  const { x, y, width, height } = planes.bbox;
  switch (name) {
    case "image":
    case "mask":
    case "variance":
      return file.plane(planes[name]());
    case "bbox":
      return planes.bbox;
    case "xy0":
      return { x, y };
    case "dimensions":
      return { width, height };
    case "wcs":
      return (await file.wcs())();
    case "filter":
    case "photoCalib":
    case "summaryStats":
      return file[name]();
    case "metadata":
    case "visitInfo":
    case "id":
      return file[name];
    default:
      return refuseIfPresent(name, file.unparsed);
  }
}

/** The stack has one formatter for catalogues and for every other object that can write itself as FITS. */
export async function readGeneric(input: ByteSource, { storageClass, parameters, ref }: ReadContext): Promise<unknown> {
  const { name } = storageClass;
  if (name === "ExposureCatalog" || name === "PeakCatalog" || canConvert(storageClass, "Catalog"))
    return readCatalog(input, parameters);
  if (name === "FilterLabel" || name === "PhotoCalib" || name === "VisitInfo") {
    const source = await unpackFits(input);
    const archive = new Archive(source, hduFinder(source), 1);
    if (name === "FilterLabel") return filterOf(await archive.filter(1), ref?.dataId);
    return name === "PhotoCalib" ? archive.photoCalib(1) : visitInfoOfRow(await archive.row(1, "exposuretime"));
  }
  const refuse = (): never => {
    if (name === "Wcs") refuseWcs();
    const subject = ref?.datasetType.component ? `The component "${ref.datasetType.component}"` : `A ${name}`;
    throw new UnsupportedFormatError(
      `${subject} is in a format of Rubin's own, which is not parsed here. Read it with Rubin's stack, or fetch the ` +
        "file with getBytes or getURI.",
    );
  };
  // An exposure that is stored in parts is assembled from all of them, and refuses this one only if it is asked for it.
  const isPartOfExposure = ref && canConvert(ref.datasetType.composite.storageClass, "Exposure");
  const asked = ref?.datasetType.component && ref.datasetType.storageClass === name;
  return isPartOfExposure && !asked ? refuse : refuse();
}

/** The stack writes a PropertyList as tagged YAML, with a name, a type, a value and a comment for each entry. */
export async function readPropertyList(source: ByteSource, context: ReadContext): Promise<unknown> {
  const text = await readText(source);
  if (!text.startsWith("!<lsst.daf.base.PropertyList>")) return yamlFormatter.read(source, context);
  const { value: entries } = parseYaml(text, { unknownTags: "keep" }) as YamlTagged;
  if (!Array.isArray(entries) || !entries.every(Array.isArray)) throw new FitsError("Its list of cards is damaged.");
  return new FitsHeader(
    entries.flatMap(([keyword, , values, comment]) =>
      [values].flat().map((value: FitsValue) => ({ keyword: String(keyword).toUpperCase(), value, comment })),
    ),
  );
}
