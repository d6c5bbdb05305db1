"""Times `pipetask mosaic` against reproject on one simulated image, at the same HiPS order and on the same cores.

usage: npm run bench -- hips [--size 4000] [--cores 2] [--runs 3] [--node PATH] [--folder DIR]

Ours is the whole command: a new repository, the coadd, FITS and PNG tiles, Allsky, the MOC and the report. reproject
writes FITS tiles only, by its quickest method.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from pixels_timing import PIPETASK, Cost, check_speed, measure, measure_both, parse_options, summarise

FLOOR = 5

# It runs apart, as a child starts out with its parent's peak memory.
MAKE_IMAGE = """
import sys, numpy as np
from astropy.io import fits
from scipy import ndimage
size, random = int(sys.argv[2]), np.random.default_rng(1)
stars = np.zeros((size, size), "f4")
stars.flat[random.integers(0, size**2, size**2 // 2000)] = 500 * (1 + random.pareto(1.2, size**2 // 2000))
cos, sin = np.cos(0.3) / 3600, np.sin(0.3) / 3600
cards = dict(CTYPE1="RA---TAN", CTYPE2="DEC--TAN", CRVAL1=150, CRVAL2=20, CRPIX1=size / 2, CRPIX2=size / 2, FILTER="r")
header = fits.Header(dict(cards, CD1_1=-cos, CD1_2=sin, CD2_1=sin, CD2_2=cos))
pixels = ndimage.gaussian_filter(stars, 1.3) + random.normal(100, 5, stars.shape)
fits.writeto(sys.argv[1], pixels.astype("f4"), header)
"""

REPROJECT = """
import sys
from reproject import reproject_interp
from reproject.hips import reproject_to_hips
reproject_to_hips(sys.argv[1], output_directory=sys.argv[2], level=int(sys.argv[3]), threads=int(sys.argv[4]),
                  coord_system_out="equatorial", reproject_function=reproject_interp)
"""


def main() -> bool:
    options = parse_options(__doc__, size=4000, runs=3)
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        image, work = Path(folder, "image.fits"), Path(folder, "work")
        measure(sys.executable, "-c", MAKE_IMAGE, image, options.size)
        order = 0

        def mosaic() -> Cost:
            nonlocal order
            cost = measure(
                options.node,
                PIPETASK,
                "mosaic",
                image,
                "-b",
                work / "repo",
                "--export",
                work / "out",
                "-j",
                options.cores,
            )
            order = max(int(path.name[6:]) for path in work.glob("out/hips/r/Norder*"))
            shutil.rmtree(work)
            return cost

        def reproject() -> Cost:
            cost = measure(sys.executable, "-c", REPROJECT, image, work, order, options.cores)
            shutil.rmtree(work)
            return cost

        ours, theirs = measure_both(mosaic, reproject, options.runs, FLOOR)
    print(
        f"A HiPS of {options.size} x {options.size} pixels, order {order}, "
        f"{options.cores} cores, median of {options.runs}"
    )
    return check_speed(summarise("pipetask mosaic", ours), summarise("reproject", theirs), FLOOR)


if __name__ == "__main__":
    sys.exit(not main())
