"""Times `pipetask mosaic` against reproject on one simulated image, at the same HiPS order and on the same cores.

usage: $(../shared/peer/install)/python bench/hips.py [--size 4000] [--cores 2] [--runs 3] [--folder DIR]

Ours is the whole command: a new repository, the coadd, FITS and PNG tiles, Allsky, the MOC and the report. reproject
writes FITS tiles only, by its quickest method. Build first, with `npm run build`.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PIPETASK = Path(__file__).resolve().parent.parent / "apps/butler-cli/bin/pipetask.js"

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
fits.writeto(sys.argv[1], (ndimage.gaussian_filter(stars, 1.3) + random.normal(100, 5, stars.shape)).astype("f4"), header)
"""

REPROJECT = """
import sys
from reproject import reproject_interp
from reproject.hips import reproject_to_hips
reproject_to_hips(sys.argv[1], output_directory=sys.argv[2], level=int(sys.argv[3]), threads=int(sys.argv[4]),
                  coord_system_out="equatorial", reproject_function=reproject_interp)
"""


def measure(words):
    """Seconds on the clock, seconds of CPU, and the megabytes of the largest process."""
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        child = subprocess.Popen(list(map(str, words)), stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - start
        if status:
            log.seek(0)
            sys.exit(log.read().decode())
    return wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in [("size", 4000), ("cores", 2), ("runs", 3)]:
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--folder", help="where to work; by default the temporary folder")
    options = parser.parse_args()
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: options.cores])
    results = {"pipetask mosaic": [], "reproject": []}
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        image, work = Path(folder, "image.fits"), Path(folder, "work")
        measure([sys.executable, "-c", MAKE_IMAGE, image, options.size])
        for _ in range(options.runs):
            ours = ["node", PIPETASK, "mosaic", image, "-b", work / "repo", "--export", work / "out", "-j", options.cores]
            results["pipetask mosaic"].append(measure(ours))
            order = max(int(path.name[6:]) for path in work.glob("out/hips/r/Norder*"))
            theirs = [sys.executable, "-c", REPROJECT, image, work / "theirs", order, options.cores]
            results["reproject"].append(measure(theirs))
            shutil.rmtree(work)
    print(f"{options.size} x {options.size} pixels, order {order}, {options.cores} cores, best of {options.runs}")
    for name, runs in results.items():
        wall, cpu, _ = min(runs)
        print(f"{name:16} {wall:6.1f} s  {cpu:6.1f} s of CPU  {max(run[2] for run in runs):5.0f} MB in the largest process")
    ours, theirs = (min(runs) for runs in results.values())
    print(f"{theirs[0] / ours[0]:.1f} times as fast, with {theirs[1] / ours[1]:.1f} times less CPU")


if __name__ == "__main__":
    main()
