"""Reduces a night with ccdproc, as the yardstick of pixels-night.py.

usage: python bench/pixels-ccdproc.py FRAMES OUT PROCESSES

It takes the steps of `pipetask reduce`: overscan and trim; clipped masters of bias, dark and flat; calibration to ADU
per second; bad and lone hot pixels, interpolated; stars; a fit of shift and rotation; cubic resampling; a common sky
and flux scale; and a weighted mean without outliers or saturated pixels. Each frame carries a mask and a variance from
the raw file to the stack, through ccdproc's own arithmetic. It uses every core it is given, float32 throughout,
astropy's compiled sigma clipping, and strips of memory-mapped files, which is far quicker than
`ccdproc.combine(mem_limit=...)`.

Where the two differ:
- This script stores each frame once, resampled. We store it once, calibrated, and resample while stacking.
- It clips by each pixel's scatter. We clip by each frame's noise, with an allowance near stars, and then look at the
  neighbours of each outlier.
- It is told the gain and the read noise, which we measure. Its masters have a variance for each pixel, and ours one
  each.
- It matches the sky with a constant, and we with a quadratic surface.
- It is told the stars' width, and looks neither for bad columns nor for spoilt frames. We measure or look for all
  three.
- It writes only FITS files. We also fill a repository, with checksums and syncs, record provenance, and draw a picture
  and a report.
"""

import logging
import os
import sys
import warnings
from itertools import combinations
from multiprocessing import get_context
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the processes fill the cores

import astropy.units as u
import ccdproc
import numpy as np
from astropy.io import fits
from astropy.nddata import CCDData, VarianceUncertainty
from astropy.stats import mad_std
from scipy import ndimage
from scipy.spatial import KDTree
from skimage.transform import EuclideanTransform, warp

SIGMAS, FWHM, STRIP_BYTES = 4, 3, 24e6
GAIN, READ_NOISE, SATURATION = 1, 5, 65535

# Forked workers inherit these.
masters: dict[str, CCDData] = {}
reference: dict = {}


def in_parallel(function, jobs: list[tuple]) -> list:
    with get_context("fork").Pool(int(sys.argv[3])) as pool:
        return pool.starmap(function, jobs, chunksize=1)


def read_trimmed(path: Path) -> CCDData:
    data, header = fits.getdata(path, header=True)
    raw = CCDData(data.astype("f4"), meta=header, unit="adu")
    frame = ccdproc.trim_image(raw, fits_section=header["DATASEC"], add_keyword=False)
    frame.mask = frame.data >= SATURATION
    frame.data -= np.median(raw.data[:, frame.shape[1] + 4 :])
    frame.uncertainty = VarianceUncertainty(np.maximum(frame.data, 0) / np.float32(GAIN) + np.float32(READ_NOISE**2))
    return frame


def subtract_offsets(frame: CCDData) -> CCDData:
    if "bias" in masters:
        frame = ccdproc.subtract_bias(frame, masters["bias"], add_keyword=False)
    if "dark" in masters:
        frame = ccdproc.subtract_dark(
            frame, masters["dark"], exposure_time="EXPTIME", exposure_unit=u.s, scale=True, add_keyword=False
        )
    frame.data = frame.data.astype("f4", copy=False)
    frame.uncertainty.array = frame.uncertainty.array.astype("f4", copy=False)
    return frame


def clipped_mean(layers: list[CCDData], weights: np.ndarray) -> np.ndarray:
    """The mean, its variance and its mask. ccdproc's own uncertainty is the frames' scatter, which ignores theirs."""
    combiner = ccdproc.Combiner(layers, dtype="f4")
    combiner.sigma_clipping(low_thresh=SIGMAS, high_thresh=SIGMAS, func="median", dev_func="mad_std")
    combiner.weights = weights
    mean = combiner.average_combine()
    sums, totals = np.zeros((2, *mean.shape), "f4")
    for layer, weight, is_masked in zip(layers, weights.astype("f4"), combiner.data_arr.mask, strict=False):
        sums += np.where(is_masked, 0, weight**2 * layer.uncertainty.array)
        totals += weight * ~is_masked
    # ccdproc divides by the weights of all layers, those that it has masked too.
    return np.array([mean.data * weights.sum() / totals, sums / totals**2, mean.mask], "f4")


def joined(parts: list[np.ndarray], unit: str, meta: fits.Header | None = None) -> CCDData:
    data, variance, mask = np.concatenate(parts, axis=1)
    return CCDData(data, uncertainty=VarianceUncertainty(variance), mask=mask > 0, meta=meta, unit=unit)


def strips(shape: tuple[int, int], count: int) -> list[slice]:
    rows = max(1, int(STRIP_BYTES / (4 * shape[1] * count)))
    return [slice(start, start + rows) for start in range(0, shape[0], rows)]


def combine_master_strip(rows: slice) -> np.ndarray:
    return clipped_mean([layer[rows] for layer in reference["layers"]], np.ones(len(reference["layers"])))


def make_master(paths: list[Path], normalise: bool = False) -> CCDData:
    frames = [subtract_offsets(read_trimmed(path)) for path in paths]
    layers = reference["layers"] = [
        frame.divide(np.median(frame.data[::4, ::4])) if normalise else frame for frame in frames
    ]
    parts = in_parallel(combine_master_strip, [(rows,) for rows in strips(layers[0].shape, len(layers))])
    del reference["layers"]
    return joined(parts, "adu", frames[0].meta)


def calibrate(path: Path) -> tuple[CCDData, float, float]:
    """The frame in ADU per second with its bad pixels filled and masked, its sky and its noise."""
    frame = ccdproc.flat_correct(subtract_offsets(read_trimmed(path)), masters["flat"], norm_value=1, add_keyword=False)
    image = (frame.data / frame.meta["EXPTIME"]).astype("f4", copy=False)
    few = image[::8, ::8]
    sky, noise = float(np.nanmedian(few)), float(mad_std(few, ignore_nan=True))
    around = (image[:-2, 1:-1] + image[2:, 1:-1] + image[1:-1, :-2] + image[1:-1, 2:]) / 4
    y, x = np.nonzero(np.abs(image[1:-1, 1:-1] - around) > 8 * noise)
    lone = around[y, x] - sky < 0.04 * (image[y + 1, x + 1] - sky) + noise
    image[y[lone] + 1, x[lone] + 1] = np.nan
    y, x = np.nonzero(np.isnan(image))
    beside = [
        image[np.clip(y + dy, 0, image.shape[0] - 1), np.clip(x + dx, 0, image.shape[1] - 1)]
        for dy, dx in [(0, 1), (0, -1), (1, 0), (-1, 0)]
    ]
    image[y, x] = np.nan_to_num(np.nanmean(beside, axis=0), nan=sky)
    variance = (frame.uncertainty.array / frame.meta["EXPTIME"] ** 2).astype("f4", copy=False)
    variance[y, x], frame.mask[y, x] = noise**2, True
    return CCDData(image, uncertainty=VarianceUncertainty(variance), mask=frame.mask, unit="adu/s"), sky, noise


def find_stars(frame: CCDData, sky: float, noise: float, limit: int = 400) -> tuple[np.ndarray, np.ndarray]:
    """The places and fluxes of the brightest stars."""
    image = frame.data
    smooth = ndimage.gaussian_filter(image, FWHM / 2.355, truncate=2)
    reach = 2 * FWHM
    y, x = np.add(np.nonzero(smooth[reach:-reach, reach:-reach] > sky + 5 * noise), reach)
    peaks = np.all([smooth[y, x] >= smooth[y + dy, x + dx] for dy in (-1, 0, 1) for dx in (-1, 0, 1)], axis=0)
    best = np.argsort(-smooth[y[peaks], x[peaks]])[:limit]
    y, x = y[peaks][best], x[peaks][best]
    dy, dx = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    boxes = image[y[:, None, None] + dy, x[:, None, None] + dx] - sky
    flux = boxes.sum((1, 2))
    return np.c_[x + (boxes * dx).sum((1, 2)) / flux, y + (boxes * dy).sum((1, 2)) / flux], flux


def match(ours: np.ndarray, theirs: np.ndarray) -> tuple[EuclideanTransform, np.ndarray, np.ndarray]:
    """Lays pairs of bright stars on pairs as far apart, until most stars agree. Also gives the indexes that match."""
    tree, a, b = KDTree(theirs), ours @ [1, 1j], theirs @ [1, 1j]
    for i, j in combinations(range(min(30, len(a))), 2):
        for k, m in zip(*np.nonzero(np.abs(np.abs(b[:60, None] - b[:60]) - abs(a[j] - a[i])) < 0.7), strict=False):
            moved = b[k] + (a - a[i]) * (b[m] - b[k]) / (a[j] - a[i])
            miss, index = tree.query(np.c_[moved.real, moved.imag], distance_upper_bound=1.5)
            near = np.nonzero(np.isfinite(miss))[0]
            if len(near) > 0.4 * len(a):
                return EuclideanTransform.from_estimate(ours[near], theirs[index[near]]), near, index[near]
    raise ValueError("The stars do not match.")


def align(path: Path, out: Path) -> tuple[float, float]:
    """Writes the frame on the first one's grid, scale and sky. Gives its own sky and its scaled noise."""
    frame, sky, noise = calibrate(path)
    places, flux = find_stars(frame, sky, noise)
    transform, ours, theirs = match(reference["places"], places)
    scale = float(np.median(reference["flux"][ours] / flux[theirs]))
    aligned = warp(frame.data, transform, order=3, cval=np.nan, clip=False, preserve_range=True)
    # A masked pixel goes through the same resampling as a variance of NaN, which spares resampling the mask.
    flagged = np.where(frame.mask, np.float32("nan"), frame.uncertainty.array)
    variance = warp(flagged, transform, order=1, cval=np.nan, clip=False, preserve_range=True) * np.float32(scale**2)
    mask = np.isnan(variance) | np.isnan(aligned)
    CCDData((aligned - sky) * scale, uncertainty=VarianceUncertainty(variance), mask=mask, unit="adu/s").write(
        out, overwrite=True
    )
    return sky, noise * scale


def read_strip(path: Path, rows: slice) -> CCDData:
    with fits.open(path, memmap=True) as hdus:
        data, mask, variance = (hdus[name].data[rows] for name in (0, "MASK", "UNCERT"))
        return CCDData(
            data.astype("f4"), uncertainty=VarianceUncertainty(variance.astype("f4")), mask=mask > 0, unit="adu/s"
        )


def stack_strip(paths: list[Path], weights: np.ndarray, rows: slice) -> np.ndarray:
    return clipped_mean([read_strip(path, rows) for path in paths], weights)


def main() -> None:
    warnings.simplefilter("ignore")
    logging.disable()
    folder, out = Path(sys.argv[1]), Path(sys.argv[2])
    out.mkdir(parents=True, exist_ok=True)
    headers = {path: fits.getheader(path) for path in folder.rglob("*.fits")}
    in_order = sorted(headers, key=lambda path: headers[path]["DATE-OBS"])
    paths = {
        kind: [path for path in in_order if kind in headers[path]["IMAGETYP"].lower()]
        for kind in ("bias", "dark", "flat", "light")
    }
    for kind in ("bias", "dark", "flat"):
        masters[kind] = make_master(paths[kind], normalise=kind == "flat")
        masters[kind].write(out / f"{kind}.fits", overwrite=True)
    flat = masters["flat"].data
    flat /= np.median(flat[::3, ::3])
    flat[flat < 0.3] = np.nan

    reference["places"], reference["flux"] = find_stars(*calibrate(paths["light"][0]))
    aligned = [out / f"aligned-{n}.fits" for n in range(len(paths["light"]))]
    skies, noises = np.transpose(in_parallel(align, list(zip(paths["light"], aligned, strict=False))))
    weights = noises**-2
    parts = in_parallel(stack_strip, [(aligned, weights, rows) for rows in strips(flat.shape, len(aligned))])
    stack = joined(parts, "adu/s")
    stack.data += np.float32(np.average(skies, weights=weights))
    stack.write(out / "stack.fits", overwrite=True)


if __name__ == "__main__":
    main()
