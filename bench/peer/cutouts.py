"""The side of cutouts.mjs that runs in Rubin's stack.

It writes a repository of large exposures. Then, for each line that names a type and some boxes, it prints the
milliseconds that a cut-out took and the sum of the pixels.
"""

import json
import sys
import time

import lsst.afw.detection as detection
import lsst.afw.geom as afw_geom
import lsst.afw.image as afw_image
import numpy as np
from lsst import geom
from lsst.daf.butler import Butler, Config, DatasetType

FORMATTER = "lsst.obs.base.formatters.fitsExposure.FitsExposureFormatter"
QUANTISED = {"compression": {"algorithm": "RICE", "quantizeLevel": 16.0}}
RECIPE = {"image": QUANTISED, "mask": {"compression": {"algorithm": "GZIP_SHUFFLE"}}, "variance": QUANTISED}


def make_exposure(origin: int, side: int) -> afw_image.ExposureF:
    random = np.random.default_rng(1)
    matrix = afw_geom.makeCdMatrix(0.2 * geom.arcseconds)
    wcs = afw_geom.makeSkyWcs(geom.Point2D(0, 0), geom.SpherePoint(53, -28, geom.degrees), matrix)
    exposure = afw_image.ExposureF(geom.Box2I(geom.Point2I(origin, origin), geom.Extent2I(side, side)), wcs)
    exposure.image.array[:] = 3 * random.standard_normal((side, side), np.float32)
    exposure.variance.array[:] = 9 + np.abs(exposure.image.array) / 10
    exposure.mask.array[exposure.image.array > 7] = exposure.mask.getPlaneBitMask("DETECTED")
    exposure.setPsf(detection.GaussianPsf(21, 21, 2.0))
    exposure.setPhotoCalib(afw_image.PhotoCalib(1.0))
    return exposure


repo = sys.argv[1]
config = Config()
config["datastore", "formatters"] = {
    "write_recipes": {FORMATTER: {"quantised": RECIPE}},
    "quantised": {"formatter": FORMATTER, "parameters": {"recipe": "quantised"}},
}
Butler.makeRepo(repo, config=config)
butler = Butler.from_config(repo, run="run")
exposure = make_exposure(int(sys.argv[2]), int(sys.argv[3]))
for name in ["lossless", "quantised"]:
    butler.registry.registerDatasetType(DatasetType(name, [], "ExposureF", universe=butler.dimensions))
    butler.put(exposure, name)
print("ready", flush=True)

for line in sys.stdin:
    name, boxes = json.loads(line)
    boxes = [geom.Box2I(geom.Point2I(b["x"], b["y"]), geom.Extent2I(b["width"], b["height"])) for b in boxes]
    start = time.perf_counter()
    parts = [butler.get(name, parameters={"bbox": box}) for box in boxes]
    milliseconds = (time.perf_counter() - start) * 1000 / len(boxes)
    print(json.dumps([milliseconds, sum(part.image.array.sum(dtype=float) for part in parts)]), flush=True)
