"""Times `pipetask reduce` against a ccdproc script on a simulated night, on the same cores, and compares the stacks.

usage: npm run bench -- night [--size 2048] [--frames 100] [--cores 2] [--runs 3] [--node PATH] [--folder DIR]

The night has five biases, five darks and five flats besides its science frames, and with the results takes about 9 GB
of disk. Ours is the whole command, from a new repository to the report. pixels-ccdproc.py says what the other does.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from pixels_timing import BENCH, PIPETASK, Cost, check, check_speed, measure, measure_both, parse_options, summarise

FLOOR = 3


def compare_stacks(our_file: Path, their_file: Path) -> list[bool]:
    import numpy as np
    from astropy.io import fits
    from astropy.stats import mad_std
    from scipy import ndimage

    # Few frames cover the edges.
    ours, theirs = (fits.getdata(file)[16:-16, 16:-16].astype(float) for file in (our_file, their_file))
    noise = mad_std(ours[:, 4:] - ours[:, :-4]) / np.sqrt(2)
    scatter, sky = mad_std(ours - theirs) / noise, np.median(ours) / np.median(theirs) - 1
    stars = (ours == ndimage.maximum_filter(ours, 15)) & (ours > np.median(ours) + 100 * noise)
    our_flux, their_flux = (ndimage.uniform_filter(image - np.median(image), 13)[stars] for image in (ours, theirs))
    flux = np.percentile(np.abs(our_flux / their_flux - 1), 90)
    predicted = np.sqrt(np.median(fits.getdata(our_file, "VARIANCE")[16:-16, 16:-16])) / noise - 1
    return [
        check(f"Our variance predicts the noise to {predicted:+.1%}", "within 10%", abs(predicted) <= 0.1),
        check(f"The stacks differ by {scatter:.2f} of their noise", "at most 0.5", scatter <= 0.5),
        check(f"Their skies differ by {sky:.2%}", "at most 0.5%", abs(sky) <= 0.005),
        check(f"Nine in ten of {stars.sum()} stars agree in flux to {flux:.2%}", "at most 2%", flux <= 0.02),
    ]


def main() -> bool:
    options = parse_options(__doc__, size=2048, frames=100, runs=3)
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        frames, work = Path(folder, "frames"), Path(folder, "work")
        measure(options.node, BENCH / "pixels-simulate.mjs", frames, options.size, options.frames)

        def reduce() -> Cost:
            shutil.rmtree(work / "out", ignore_errors=True)
            cost = measure(
                options.node,
                PIPETASK,
                "reduce",
                frames,
                "-b",
                work / "repo",
                "--export",
                work / "out",
                "-j",
                options.cores,
            )
            shutil.rmtree(work / "repo")  # so that both find the same memory free for their files
            return cost

        def ccdproc() -> Cost:
            cost = measure(sys.executable, BENCH / "pixels-ccdproc.py", frames, work / "theirs", options.cores)
            (work / "theirs/stack.fits").replace(work / "stack.fits")
            shutil.rmtree(work / "theirs")
            return cost

        work.mkdir()
        ours, theirs = measure_both(reduce, ccdproc, options.runs, FLOOR)
        print(
            f"A night of {options.frames} frames of {options.size} x {options.size} pixels, "
            f"{options.cores} cores, median of {options.runs}"
        )
        cost = summarise("pipetask reduce", ours)
        yardstick = summarise("ccdproc", theirs)
        print(f"The target is 6 times as fast, which takes {yardstick.seconds / 6:.1f} s.")
        verdicts = [
            check_speed(cost, yardstick, FLOOR),
            check(f"{cost.megabytes:.0f} MB in our largest process", "at most 600", cost.megabytes <= 600),
            *compare_stacks(next(work.glob("out/stack-*.fits")), work / "stack.fits"),
        ]
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(not main())
