"""The yardstick for `pipetask photometry`: the usual photutils script, on a pool of processes.

usage: python photometry-photutils.py REPO CATALOG OUT PROCESSES RADIUS...

It is given the calibrated frames, the stars and each frame's alignment. On each frame it recentres the stars, takes a
clipped sky from a ring, and sums the light and its error in each aperture. It then divides every star by the sum of the
twenty brightest. It does not match frames, flag, choose, rank, draw, or work out times.
"""

import json
import re
import sys
from functools import partial
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from astropy.io import fits
from astropy.stats import SigmaClip
from astropy.table import Table
from photutils.aperture import ApertureStats, CircularAnnulus, CircularAperture, aperture_photometry
from photutils.centroids import centroid_com, centroid_sources


def measure(
    x: np.ndarray, y: np.ndarray, fwhm: float, radii: list[float], frame: tuple[Path, list[float]]
) -> np.ndarray:
    file, t = frame
    with fits.open(file) as hdus:
        data, error = hdus[0].data.astype(np.float32), np.sqrt(hdus["VARIANCE"].data)
    x, y = t[0] + t[1] * x + t[2] * y, t[3] + t[4] * x + t[5] * y
    # photutils refuses a star that has drifted off the frame.
    x, y = np.clip(x, 0, data.shape[1] - 1), np.clip(y, 0, data.shape[0] - 1)
    ring = CircularAnnulus(np.c_[x, y], 3.5 * fwhm, 6 * fwhm)
    sky = ApertureStats(data, ring, sigma_clip=SigmaClip(3), sum_method="center").mean
    x, y = centroid_sources(
        data - np.nanmedian(sky), x, y, box_size=2 * round(1.5 * fwhm) + 1, centroid_func=centroid_com
    )
    x, y = np.nan_to_num(x), np.nan_to_num(y)
    apertures = [CircularAperture(np.c_[x, y], radius) for radius in radii]
    table = aperture_photometry(data, apertures, error=error)
    sums = [name for name in table.colnames if re.fullmatch(r"aperture_sum(_\d+)?", name)]
    return np.array([table[name] - aperture.area * sky for name, aperture in zip(sums, apertures, strict=False)])


def main(repo: str, catalog: str, out: str, processes: str, *radii: str) -> None:
    stars = Table.read(catalog)
    alignment = json.loads(max(Path(repo).glob("stacks/*/alignment/**/*.json")).read_text())
    files = {}
    for file in sorted(Path(repo).glob("stacks/*/calibrated_image/**/*.fits")):
        files[re.search(r"Light-(\d+)", file.name)[1]] = file
    frames = [(files[str(n)], frame["transform"]) for n, frame in enumerate(alignment["frames"])]
    work = partial(
        measure, np.array(stars["x"]), np.array(stars["y"]), stars.meta["fwhm"], [float(radius) for radius in radii]
    )
    with Pool(int(processes)) as pool:
        flux = np.array(pool.map(work, frames))
    np.savez(out, flux=flux, relative=flux / flux[:, :, :20].sum(axis=2, keepdims=True))


if __name__ == "__main__":
    main(*sys.argv[1:])
