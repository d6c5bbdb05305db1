"""Has Rubin's stack write exposures and catalogues into a repository, and notes what it reads back.

Usage: write_data.py FOLDER. It makes FOLDER/repo, FOLDER/expected.json, and a file of doubles for each array.
"""

import json
import math
import os
import shutil
import sys
from pathlib import Path
from typing import Any

import lsst.afw.detection as detection
import lsst.afw.geom as afw_geom
import lsst.afw.image as afw_image
import lsst.afw.math as afw_math
import lsst.afw.table as afw_table
import numpy as np
from lsst import geom, sphgeom
from lsst.afw.coord import Observatory, Weather
from lsst.daf.base import DateTime
from lsst.daf.butler import Butler, Config, DatasetRef, DatasetType
from lsst.skymap.discreteSkyMap import DiscreteSkyMap

FOLDER = Path(sys.argv[1])
RA, DEC = 53.1, -28.1
FORMATTER = "lsst.obs.base.formatters.fitsExposure.FitsExposureFormatter"
LOSSLESS = {"compression": {"algorithm": "GZIP_SHUFFLE"}, "scaling": {"algorithm": "NONE"}}
random = np.random.default_rng(1)
array_count = 0


def recipe(compression: dict[str, Any], scaling: dict[str, Any]) -> dict[str, Any]:
    plane = {"compression": compression, "scaling": scaling}
    return {"image": plane, "mask": LOSSLESS, "variance": plane}


RECIPES = {
    "squares": recipe({"algorithm": "GZIP", "rows": 32, "columns": 48}, {"algorithm": "NONE"}),
    "shorts": recipe({"algorithm": "RICE"}, {"algorithm": "STDEV_BOTH", "bitpix": 16}),
    "dithered": recipe({"algorithm": "RICE", "quantizeLevel": 16.0, "rows": 20, "columns": 64}, {"algorithm": "NONE"}),
    "scaled": recipe({"algorithm": "NONE"}, {"algorithm": "RANGE", "bitpix": 32}),
}
COADDS = {f"coadd_{name}": name for name in ["lossless", "lossyBasic", "noCompression", *RECIPES]}


def create() -> Butler:
    config = Config()
    config["datastore", "formatters"] = {
        "write_recipes": {FORMATTER: RECIPES},
        **{name: {"formatter": FORMATTER, "parameters": {"recipe": used}} for name, used in COADDS.items()},
    }
    config["datastore", "composites", "disassembled"] = {"coadd_parts": True, "visit_parts": True}
    Butler.makeRepo(FOLDER / "repo", config=config)
    return Butler.from_config(FOLDER / "repo", run="run")


def put(value: Any, name: str, storage_class: str, **data_id: Any) -> DatasetRef:
    butler.registry.registerDatasetType(DatasetType(name, list(data_id), storage_class, universe=butler.dimensions))
    return butler.put(value, name, data_id)


def make_exposure(box: geom.Box2I, wcs: afw_geom.SkyWcs) -> afw_image.ExposureF:
    exposure = afw_image.ExposureF(box, wcs)
    y, x = np.mgrid[box.y.slice(), box.x.slice()]
    pixels = random.normal(0, 3, x.shape)
    for east, north, peak in [(0, 0, 900), (3, 1, 200), (-2, 4, 60), (-5, -3, 300)]:
        star = wcs.skyToPixel(geom.SpherePoint(RA + east / 3600, DEC + north / 3600, geom.degrees))
        pixels += peak * np.exp(-((x - star.x) ** 2 + (y - star.y) ** 2) / 8)
    exposure.image.array[:] = pixels
    exposure.variance.array[:] = 9 + np.abs(pixels) / 10
    mask = exposure.mask
    mask.array[pixels > 20] |= mask.getPlaneBitMask("DETECTED")
    mask.array[pixels > 600] |= mask.getPlaneBitMask("SAT")
    mask.array[:, 30] |= mask.getPlaneBitMask("BAD")
    mask.array[25, ::3] |= np.int32(-(2**31) + 2**30 + 1)
    mask.array[22:24, 12:20] |= mask.getPlaneBitMask("NO_DATA")
    exposure.image.array[22:24, 12:20] = np.nan
    exposure.setPsf(detection.GaussianPsf(11, 11, 2.0))
    exposure.setFilter(afw_image.FilterLabel(band="r", physical="r_57"))
    exposure.setPhotoCalib(afw_image.PhotoCalib(57.5, 0.25))
    exposure.metadata["BUNIT"] = "nJy"
    exposure.metadata["BGMEAN"] = 12.5
    exposure.metadata["LSST ISR UNITS"] = "electron"
    return exposure


def make_visit(wcs: afw_geom.SkyWcs, visit: int) -> afw_image.ExposureF:
    exposure = make_exposure(geom.Box2I(geom.Point2I(-20, 35), geom.Extent2I(150, 120)), wcs)
    exposure.info.id = 2**60 + visit
    exposure.info.setVisitInfo(
        afw_image.VisitInfo(
            exposureTime=30.0,
            darkTime=30.5,
            date=DateTime("2024-11-09T06:12:33.123456789", DateTime.TAI),
            era=12.5 * geom.degrees,
            boresightRaDec=geom.SpherePoint(RA, DEC, geom.degrees),
            boresightAzAlt=geom.SpherePoint(100, 70, geom.degrees),
            boresightAirmass=1.06,
            boresightRotAngle=33 * geom.degrees,
            rotType=afw_image.RotType.SKY,
            observatory=Observatory(-70.75 * geom.degrees, -30.24 * geom.degrees, 2663),
            weather=Weather(11.5, 74000, 30),
            instrumentLabel="Cam",
            id=visit,
            observationType="science",
            scienceProgram="BLOCK-320",
            object="ECDFS",
        )
    )
    field = afw_math.ChebyshevBoundedField(exposure.getBBox(), np.array([[2.0, 0.1], [0.2, 0.0]]))
    exposure.setPhotoCalib(afw_image.PhotoCalib(field, 0.01))
    exposure.info.setSummaryStats(afw_image.ExposureSummaryStats(psfSigma=2.0, zeroPoint=31.4))
    return exposure


def visit_wcses() -> list[afw_geom.SkyWcs]:
    """Plain TAN, TAN-SIP, a distortion that FITS cannot hold, and the same with an approximation attached."""
    origin, centre = geom.Point2D(50, 90), geom.SpherePoint(RA, DEC, geom.degrees)
    matrix = afw_geom.makeCdMatrix(0.2 * geom.arcseconds, 33 * geom.degrees)
    plain = afw_geom.makeSkyWcs(origin, centre, matrix)
    a, b = np.zeros((3, 3)), np.zeros((3, 3))
    a[2, 0], a[1, 1], b[0, 2] = 2e-5, -1e-5, 3e-5
    sip = afw_geom.makeTanSipWcs(origin, centre, matrix, a, b)
    bend = afw_geom.makeRadialTransform([0.0, 1.0, 2e-5, 1e-8])
    bent = afw_geom.makeModifiedWcs(bend, plain, False)
    return [plain, sip, bent, bent.copyWithFitsApproximation(plain)]


def make_sources() -> afw_table.SourceCatalog:
    schema = afw_table.SourceTable.makeMinimalSchema()
    flags = [schema.addField(f"base_Flag{n}_flag", type="Flag", doc=f"Flag number {n}") for n in range(70)]
    schema.addField("base_PsfFlux_instFlux", type="D", units="count", doc="A flux, " + "described at length " * 6)
    schema.addField("base_PsfFlux_instFluxErr", type="D", units="count", doc="Its error")
    schema.addField("base_PsfFlux_flag", type="Flag", doc="It failed")
    schema.addField("deblend_nChild", type="I", doc="Children")
    schema.addField("sharpness", type="F", doc="Single precision")
    schema.addField("short", type="U", doc="Unsigned")
    schema.addField("byte", type="B", doc="One byte")
    schema.addField("label", type="String", size=12, doc="Text")
    schema.addField("note", type="String", size=0, doc="Text of any length")
    schema.addField("profile", type="ArrayF", size=3, units="nJy", doc="Three values")
    schema.addField("single", type="ArrayD", size=1, doc="One value in an array")
    schema.addField("peaks", type="ArrayI", size=0, doc="Any number of values")
    schema.getAliasMap().set("slot_PsfFlux", "base_PsfFlux")
    schema.getAliasMap().set("best", "slot_PsfFlux")
    catalog = afw_table.SourceCatalog(schema)
    for row in range(40):
        record = catalog.addNew()
        record.setId(2**60 + row)
        record.setCoord(geom.SpherePoint(RA + row / 1000, DEC, geom.degrees))
        for flag in [*flags, "base_PsfFlux_flag"]:
            record[flag] = bool(random.integers(2))
        record["base_PsfFlux_instFlux"] = math.nan if row == 3 else random.normal(100, 30)
        record["base_PsfFlux_instFluxErr"], record["sharpness"] = random.uniform(1, 2, 2)
        record["deblend_nChild"], record["short"], record["byte"] = row - 5, 65535 - row, 255 - row
        record["label"], record["note"] = f"star {row}", "n" * (row % 4)
        record["profile"] = random.normal(size=3).astype(np.float32)
        record["single"] = np.array([row / 2])
        record["peaks"] = np.arange(row % 3, dtype=np.int32)
        record.setFootprint(detection.Footprint(afw_geom.SpanSet.fromShape(2)))
    return catalog


def make_shard() -> afw_table.SimpleCatalog:
    schema = afw_table.SimpleTable.makeMinimalSchema()
    schema.addField("g_flux", type="D", units="nJy", doc="Flux in g")
    schema.addField("pm_ra", type="Angle", units="rad/year", doc="Proper motion")
    schema.addField("pm_flag", type="Flag", doc="No proper motion")
    catalog = afw_table.SimpleCatalog(schema)
    for row in range(5):
        record = catalog.addNew()
        record.setCoord(geom.SpherePoint(RA, DEC + row / 100, geom.degrees))
        record["g_flux"], record["pm_ra"], record["pm_flag"] = 1e3 * row, row * geom.milliarcseconds, row == 2
    catalog.setMetadata(afw_image.ExposureF().metadata)
    catalog.getMetadata()["REFCAT_FORMAT_VERSION"] = 2
    return catalog


def make_summary(exposure: afw_image.ExposureF) -> afw_table.ExposureCatalog:
    schema = afw_table.ExposureTable.makeMinimalSchema()
    schema.addField("visit", type="L", doc="Visit")
    afw_image.ExposureSummaryStats.update_schema(schema)
    catalog = afw_table.ExposureCatalog(schema)
    for detector in range(3):
        record = catalog.addNew()
        record.setId(detector)
        record["visit"] = 1
        record.setBBox(exposure.getBBox())
        record.setWcs(exposure.wcs)
        record.setPsf(exposure.psf)
        exposure.info.getSummaryStats().update_record(record)
    return catalog


def plain(value: Any) -> Any:
    """JSON has no NaN, and JavaScript reads large integers inexactly, so both travel as text."""
    if isinstance(value, geom.Angle):
        return plain(value.asRadians())
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return str(value) if isinstance(value, int) and abs(value) >= 2**53 else value


def save(array: np.ndarray) -> str:
    global array_count
    array_count += 1
    array.astype("<f8").tofile(FOLDER / f"{array_count}.f8")
    return f"{array_count}.f8"


def describe_box(box: geom.Box2I) -> dict[str, int]:
    return {"x": box.minX, "y": box.minY, "width": box.width, "height": box.height}


def describe_pixels(value: Any) -> dict[str, Any]:
    found: dict[str, Any] = {"bbox": describe_box(value.getBBox())}
    mask = value if isinstance(value, afw_image.Mask) else getattr(value, "mask", None)
    if mask is not None:
        found.update(mask=save(mask.array.view(np.uint32)), bits=mask.getMaskPlaneDict())
    if hasattr(value, "variance"):
        found.update(image=save(value.image.array), variance=save(value.variance.array))
    elif mask is None:
        found["image"] = save(value.array)
    if wcs := getattr(value, "wcs", None):
        wcs = wcs.getFitsApproximation() if wcs.hasFitsApproximation() else wcs
        corners = geom.Box2D(value.getBBox()).getCorners()
        found["places"] = [[*at, *wcs.pixelToSky(at).getPosition(geom.degrees)] for at in corners]
    return found


def read(ref: DatasetRef, **parameters: Any) -> Any:
    if ref.datasetType.name not in ("coadd_lossyBasic", "coadd_scaled"):
        return butler.get(ref, parameters=parameters)
    # The stack takes scaled 32-bit integers for doubles, which its Butler then refuses as an ExposureF.
    return afw_image.ExposureFitsReader(butler.getURI(ref).ospath).read(**parameters)


def describe_image(ref: DatasetRef) -> dict[str, Any]:
    whole = read(ref)
    box = geom.Box2I(whole.getXY0() + geom.Extent2I(9, 18), geom.Extent2I(61, 47))
    return {
        "type": ref.datasetType.name,
        "id": str(ref.id),
        "whole": describe_pixels(whole),
        "part": describe_pixels(read(ref, bbox=box)),
    }


def describe_catalog(ref: DatasetRef) -> dict[str, Any]:
    catalog = butler.get(ref)
    columns = [
        {
            "name": item.field.getName(),
            "unit": item.field.getUnits(),
            "description": item.field.getDoc(),
            "isAngle": item.field.getTypeString() == "Angle",
            "values": [plain(record[item.key]) for record in catalog],
        }
        for item in catalog.schema
    ]
    aliases = dict(catalog.schema.getAliasMap().items())
    return {"type": ref.datasetType.name, "id": str(ref.id), "columns": columns, "aliases": aliases}


def region_of(exposure: afw_image.ExposureF) -> sphgeom.ConvexPolygon:
    corners = geom.Box2D(exposure.getBBox()).getCorners()
    return sphgeom.ConvexPolygon([exposure.wcs.pixelToSky(corner).getVector() for corner in corners])


def write_visits() -> list[DatasetRef]:
    insert = butler.registry.insertDimensionData
    insert("instrument", {"name": "Cam"})
    insert("physical_filter", {"instrument": "Cam", "name": "r_57", "band": "r"})
    insert("detector", {"instrument": "Cam", "id": 0, "full_name": "S00"})
    insert("day_obs", {"instrument": "Cam", "id": 20241108})
    refs = []
    for visit, wcs in enumerate(visit_wcses(), 1):
        exposure = make_visit(wcs, visit)
        known = {"instrument": "Cam", "region": region_of(exposure)}
        insert("visit", {**known, "id": visit, "name": f"v{visit}", "physical_filter": "r_57", "day_obs": 20241108})
        insert("visit_detector_region", {**known, "visit": visit, "detector": 0})
        for name in ["visit_image", "visit_parts"]:
            refs.append(put(exposure, name, "ExposureF", instrument="Cam", visit=visit, detector=0))
    return refs


def write_coadds(sky_map: DiscreteSkyMap) -> list[DatasetRef]:
    tract = sky_map[0]
    refs = []
    for patch in tract.findPatchList([geom.SpherePoint(RA, DEC, geom.degrees)]) + (tract[0],):
        exposure = make_exposure(patch.getOuterBBox(), tract.wcs)
        where = {"skymap": "sky", "tract": 0, "patch": patch.sequential_index, "band": "r"}
        refs += [put(exposure, name, "ExposureF", **where) for name in [*COADDS, "coadd_parts"]]
    counts = afw_image.ImageU(random.integers(0, 65536, (80, 90)).astype(np.uint16), xy0=geom.Point2I(7, -3))
    integers = afw_image.ExposureI(geom.Box2I(geom.Point2I(5, 6), geom.Extent2I(90, 80)))
    integers.image.array[:] = random.integers(-(2**31), 2**31, (80, 90))
    return [
        *refs,
        put(exposure.maskedImage, "masked", "MaskedImageF", **where),
        put(exposure.image, "floats", "ImageF", **where),
        put(exposure.mask, "flags", "Mask", **where),
        put(counts, "counts", "ImageU", **where),
        put(integers, "integers", "ExposureI", **where),
    ]


def describe_real_calibrations() -> list[dict[str, Any]]:
    """Cut-outs of the calibrations that obs_lsst ships, which an older stack wrote."""
    found = []
    for path in sorted(Path(os.environ["OBS_LSST_DIR"], "data/input").glob("*/CALIB/**/*.fits")):
        box = geom.Box2I(geom.Point2I(500, 1990), geom.Extent2I(40, 30))
        found.append({"path": str(path), "part": describe_pixels(afw_image.ExposureF(str(path), bbox=box))})
    return found


shutil.rmtree(FOLDER / "repo", ignore_errors=True)
butler = create()
# These come first, since reading them adds their mask planes to the 32 that the process has room for.
real = describe_real_calibrations()
while len(afw_image.Mask().getMaskPlaneDict()) < 32:
    afw_image.Mask.addMaskPlane(f"EXTRA_PLANE_{len(afw_image.Mask().getMaskPlaneDict())}")
sky_config = DiscreteSkyMap.ConfigClass(raList=[RA + 0.002], decList=[DEC + 0.001], radiusList=[0.012])
sky_config.pixelScale, sky_config.tractOverlap = 0.2, 0.0
sky_config.tractBuilder["legacy"].patchInnerDimensions = [120, 120]
sky_config.tractBuilder["legacy"].patchBorder = 10
sky = DiscreteSkyMap(sky_config)
sky.register("sky", butler)
images = write_visits() + write_coadds(sky)
catalogs = [
    put(make_sources(), "src", "SourceCatalog", instrument="Cam", visit=1, detector=0),
    put(afw_table.SourceCatalog(make_sources().schema), "src_schema", "SourceCatalog"),
    put(make_shard(), "reference", "SimpleCatalog", htm7=147116),
    put(make_summary(butler.get(images[0])), "visit_summary", "ExposureCatalog", instrument="Cam", visit=1),
]
points = [
    geom.SpherePoint(RA + east, DEC + north, geom.degrees) for east, north in random.uniform(-0.01, 0.01, (30, 2))
]
expected = {
    "images": [describe_image(ref) for ref in images],
    "real": real,
    "catalogs": [describe_catalog(ref) for ref in catalogs],
    "patches": [
        {
            "place": list(point.getPosition(geom.degrees)),
            "patches": [
                patch.sequential_index
                for patch in sky[0]
                if geom.Box2D(patch.getOuterBBox()).contains(sky[0].wcs.skyToPixel(point))
            ],
        }
        for point in points
    ],
}
(FOLDER / "expected.json").write_text(json.dumps(expected))
