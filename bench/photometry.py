"""Times `pipetask photometry` against a photutils script on a simulated series of 200 stars, on the same cores.

usage: npm run bench -- photometry [--size 1024] [--frames 300] [--cores 2] [--runs 3] [--folder DIR]

Both start from the calibrated frames and measure the same seven apertures. Ours is the whole command, with its
catalogue, ranking and light curve. It is timed without --export, since the other draws nothing either, and that is
timed apart. photometry-photutils.py says what the other does. Memory is compared with that for a third of the frames.
It takes about 5 GB of disk.
"""

import sys
import tempfile
from pathlib import Path

from pixels_timing import BENCH, PIPETASK, check, check_speed, measure, parse_options, summarise


def radii_of(fluxes: Path) -> list[float]:
    from astropy.io import fits

    return list(fits.getheader(fluxes)["RADIUS*"].values())


def compare_fluxes(out: Path, their_file: Path, radii: list[float]) -> list[bool]:
    import numpy as np
    from astropy.table import Table

    ours, theirs = Table.read(out / "details-Field-V.csv"), np.load(their_file)
    meta = Table.read(out / "lightcurve-Field-V.ecsv").meta
    star, aperture = meta["star"]["id"] - 1, radii.index(meta["aperture"])
    # Our apertures have a softer rim, so they hold a little less of a star.
    miss = np.abs(ours["counts"] / theirs["flux"][:, aperture, star] - 1).max()
    relative = theirs["relative"][:, aperture, star]
    scatter, their_scatter = np.std(ours["flux"]), np.std(relative / np.median(relative))
    return [
        check(f"The star's flux in each frame agrees to {miss:.2%}", "at most 3%", miss <= 0.03),
        check(
            f"Our light curve scatters by {scatter:.3%} and theirs by {their_scatter:.3%}",
            "ours at most 1.1 times",
            scatter <= 1.1 * their_scatter,
        ),
    ]


def main() -> bool:
    options = parse_options(__doc__, size=1024, frames=300, runs=3)
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        frames, repo, out, their_file = (Path(folder, name) for name in ("frames", "repo", "out", "theirs.npz"))
        common = ("-b", repo, "-j", options.cores)
        command = (
            "node",
            PIPETASK,
            "photometry",
            *common,
            "--pixel",
            f"{options.size / 2},{options.size / 2}",
            "--no-reuse",
        )

        def add_frames(first: int, stop: int) -> None:
            measure("node", BENCH / "photometry-simulate.mjs", frames, options.size, first, stop)
            measure("node", PIPETASK, "reduce", frames, *common, "--transfer", "hardlink")

        add_frames(0, options.frames // 3)
        fewer = measure(*command)
        add_frames(options.frames // 3, options.frames)
        exported = measure(*command, "--export", out)
        ours, theirs = [], []
        for _ in range(options.runs):
            ours.append(measure(*command))
            radii = radii_of(max(repo.glob("photometry/*/star_fluxes/**/*.fits")))
            script = BENCH / "photometry-photutils.py"
            theirs.append(
                measure(sys.executable, script, repo, out / "catalog-Field-V.ecsv", their_file, options.cores, *radii)
            )
        print(
            f"{options.frames} frames of {options.size} x {options.size} pixels, 200 stars, "
            f"{options.cores} cores, median of {options.runs}"
        )
        cost = summarise("photometry", ours)
        summarise("with --export", [exported])
        yardstick = summarise("photutils", theirs)
        growth = cost.megabytes / fewer.megabytes
        verdicts = [
            check_speed(cost, yardstick, 3),
            check(
                f"Memory is {growth:.2f} times the {fewer.megabytes:.0f} MB of a third of the frames",
                "at most 1.25",
                growth <= 1.25,
            ),
            *compare_fluxes(out, their_file, radii),
        ]
    return all(verdicts)


if __name__ == "__main__":
    sys.exit(not main())
