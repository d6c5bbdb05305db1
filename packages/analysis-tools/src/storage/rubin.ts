// The storage classes of Rubin's images and catalogues. daf-butler describes them, and this gives them their readers.
// Every command loads this file, so those are imported on first use.
import {
  ArrowAstropy,
  type ByteSource,
  type Formatter,
  getStorageClass,
  isButlerError,
  registerStorageClass,
  type StorageClass,
  type StorageClassDefinition,
  type Table,
  UnsupportedFormatError,
  yamlFormatter,
} from "@skybutler/daf-butler";
import { FitsError } from "../fits/errors.ts";
import { assembleExposure, type Exposure, MaskedImage, type MaskImage, type Planes } from "../rubin/exposure.ts";
import { cropImage, type ParentImage } from "../rubin/parent-image.ts";

type Readers = typeof import("../rubin/readers.ts");
let readers: Readers | undefined;

async function withReaders<T>(source: ByteSource, read: (loaded: Readers) => Promise<T>): Promise<T> {
  readers ??= await import("../rubin/readers.ts");
  try {
    return await read(readers);
  } catch (error) {
    if (!isButlerError(error, "BAD_FITS")) throw error;
    throw new FitsError(`Cannot read ${source.uri}. ${error.message}`, { cause: error });
  }
}

function fitsFormatter(
  name: string,
  reader: "readImage" | "readMask" | "readMaskedImage" | "readExposure" | "readGeneric",
  readParameters: readonly string[],
): Formatter {
  return {
    name: `lsst.obs.base.formatters.${name}`,
    extension: ".fits",
    otherExtensions: [".fit", ".fz", ".fits.fz", ".fits.gz"],
    readParameters,
    read: (source, context) => withReaders<unknown>(source, (loaded) => loaded[reader](source, context)),
    write(value, { storageClass }): Uint8Array {
      if (value instanceof Uint8Array) return value;
      throw new UnsupportedFormatError(
        `A ${storageClass.name} is read here, but only Rubin's stack writes one. Put the bytes of such a file, or ` +
          "store the value under a dataset type of another class, such as FitsImage or ArrowAstropy.",
      );
    },
  };
}

const readComponent: Formatter["readComponent"] = (source, component, context) =>
  withReaders(source, (loaded) => loaded.readComponent(source, component, context));

const BOX = ["bbox", "origin"];
const SELECTION = ["columns", "filters"];

const image: Partial<StorageClassDefinition<ParentImage>> = {
  formatter: fitsFormatter("fitsExposure.FitsImageFormatter", "readImage", BOX),
  applyParameters: cropImage,
};
const mask: Partial<StorageClassDefinition<MaskImage>> = {
  formatter: fitsFormatter("fitsExposure.FitsMaskFormatter", "readMask", BOX),
  applyParameters: (value, parameters) => cropImage(value, parameters) as MaskImage,
};
const maskedImage: Partial<StorageClassDefinition<MaskedImage>> = {
  formatter: { ...fitsFormatter("fitsExposure.FitsMaskedImageFormatter", "readMaskedImage", BOX), readComponent },
  assemble: (parts) => new MaskedImage(parts as unknown as Planes),
  applyParameters: (value, parameters) => value.subset(parameters),
};
const exposure: Partial<StorageClassDefinition<Exposure>> = {
  // It is handed the parameters that we lack too, and so refuses them before it reads any pixels.
  formatter: {
    ...fitsFormatter("fitsExposure.FitsExposureFormatter", "readExposure", getStorageClass("Exposure").parameters),
    readComponent,
  },
  assemble: assembleExposure,
  applyParameters: (value, parameters) => value.subset(parameters),
};
const catalog: Partial<StorageClassDefinition<Table>> = {
  formatter: fitsFormatter("fitsGeneric.FitsGenericFormatter", "readGeneric", SELECTION),
  parameters: SELECTION,
  applyParameters: (table, parameters) => ArrowAstropy.applyParameters!(table, parameters),
};

function implement<T>(name: string, implementation: Partial<StorageClassDefinition<T>>): StorageClass<T> {
  return { ...getStorageClass(name), ...implementation } as StorageClass<T>;
}

/** Rubin's calibrated images and coadds. The read parameter `bbox` is in the parent's pixels. */
export const ExposureF: StorageClass<Exposure> = implement("ExposureF", exposure);
/** An image with its mask and variance, as Rubin's stack stores it. */
export const MaskedImageF: StorageClass<MaskedImage> = implement("MaskedImageF", maskedImage);
/** One plane of floats, as Rubin's stack stores it. */
export const ImageF: StorageClass<ParentImage> = implement("ImageF", image);
/** A mask of 32 bits, as Rubin's stack stores it. */
export const MaskX: StorageClass<MaskImage> = implement("MaskX", mask);
/** The sources that Rubin's stack measured. It takes the read parameters `columns` and `filters`. */
export const SourceCatalog: StorageClass<Table> = implement("SourceCatalog", catalog);
/** A catalogue of Rubin's with an id and a position in each row, such as a shard of a reference catalogue. */
export const SimpleCatalog: StorageClass<Table> = implement("SimpleCatalog", catalog);
/** A catalogue of Rubin's with a row for each detector, such as a visit's summary. */
export const ExposureCatalog: StorageClass<Table> = implement("ExposureCatalog", catalog);

const RUBIN_CLASSES: readonly StorageClass[] = [
  ...[ExposureF, MaskedImageF, ImageF, MaskX, SourceCatalog, SimpleCatalog, ExposureCatalog],
  ...["Exposure", "ExposureI", "ExposureU"].map((name) => implement(name, exposure)),
  ...["MaskedImage", "MaskedImageI", "MaskedImageU"].map((name) => implement(name, maskedImage)),
  ...["Image", "ImageI", "ImageU"].map((name) => implement(name, image)),
  implement("Mask", mask),
  ...["Catalog", "PeakCatalog"].map((name) => implement(name, catalog)),
];

/** The metadata of an exposure that is stored in parts. */
const PropertyList = implement("PropertyList", {
  formatter: {
    ...yamlFormatter,
    read: (source, context) => withReaders(source, (loaded) => loaded.readPropertyList(source, context)),
  },
});

/** Registers these classes, but never over a class or a formatter that the program has registered for Rubin's files. */
export function registerRubinClasses(): void {
  const isFree = ({ name }: StorageClass): boolean => getStorageClass(name).formatter === undefined;
  const classes = RUBIN_CLASSES.filter(isFree);
  // The first call registers each formatter whose name is not taken. The second makes the classes find theirs by that
  // name, since a class's own formatter would win over one given to `registerFormatter`.
  registerStorageClass(...classes);
  registerStorageClass(...classes.map((storageClass) => ({ ...storageClass, formatter: undefined })));
  if (isFree(PropertyList)) registerStorageClass(PropertyList);
}
