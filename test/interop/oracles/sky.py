"""What astropy says of WCS and tables, and images and checks for mosaics. usage: sky.py ACTION FOLDER [FILES...]"""

import itertools
import json
import sys
import warnings
from pathlib import Path

import astropy.wcs
import numpy as np
from astropy.coordinates import BarycentricMeanEcliptic, SkyCoord
from astropy.io import fits
from astropy.wcs import WCS, DistortionLookupTable
from scipy import ndimage

warnings.simplefilter("ignore")
random = np.random.default_rng(1)


def header_for(code="TAN", lon=0.0, lat=0.0, size=60, scale=1 / 3600, angle=0.0, flip=-1, galactic=False, **cards):
    cos, sin = scale * np.cos(np.radians(angle)), scale * np.sin(np.radians(angle))
    names = ("GLON-", "GLAT-") if galactic else ("RA---", "DEC--")
    place = dict(
        CTYPE1=names[0] + code, CTYPE2=names[1] + code, CRVAL1=lon, CRVAL2=lat, CRPIX1=size / 2, CRPIX2=size / 2 + 0.3
    )
    matrix = {} if "CDELT1" in cards else dict(CD1_1=flip * cos, CD1_2=-sin, CD2_1=flip * sin, CD2_2=cos)
    return fits.Header({**place, **matrix, **cards})


def odd_headers():
    for code, lat, scale in itertools.product(
        ["TAN", "SIN", "ARC", "STG", "ZEA", "CAR", "CEA", "MER", "AIT", "SFL", "MOL"],
        [-90, -33, 0, 61, 90],
        [2e-5, 0.7],
    ):
        yield header_for(
            code,
            random.uniform(0, 360),
            lat,
            60,
            scale,
            random.uniform(0, 360),
            random.choice([-1, 1]),
            random.random() < 0.5,
        )
    steps = dict(CDELT1=-2e-5, CDELT2=3e-5)
    for cards in [
        dict(steps, CROTA2=25.0),
        dict(steps, PC1_1=0.8, PC1_2=0.5, PC2_1=-0.6),
        dict(steps, PC001002=0.1),
        dict(steps, CD1_1=1e-4, CD2_2=1e-4),
        dict(steps, PC1_2=0.2, CD1_1=1e-4, CD2_2=1e-4),
        dict(CDELT1=-0.1, CDELT2=0.1, CUNIT1="arcsec", CUNIT2="arcsec"),
        dict(CTYPE1="DEC--TAN", CTYPE2="RA---TAN"),
        dict(steps, CTYPE1="DEC--SIN", CTYPE2="RA---SIN", CROTA1=10.0, CROTA2=10.0),
        dict(EQUINOX=2000.0),
        dict(RADESYS="FK5", EQUINOX=1975.0),
        dict(EPOCH=2025.5),
        dict(RADECSYS="ICRS", EQUINOX=2000.0),
        dict(LONPOLE=120.0),
        dict(EPOCH=1950.0),
        dict(EQUINOX=1900.0),
        dict(RADESYS="FK4"),
        dict(RADESYS="FK4", EQUINOX=1975.0),
        dict(RADESYS="FK4-NO-E", EQUINOX=1950.0),
        dict(EPOCH=1950.0, EQUINOX=2000.0),
        dict(CTYPE1="ELON-TAN", CTYPE2="ELAT-TAN"),
        dict(CTYPE1="ELON-CAR", CTYPE2="ELAT-CAR", EQUINOX=2025.0),
        dict(steps, PC01_01=0.8, PC01_02=0.5, PC02_01=-0.6),
        dict(steps, CD01_01=1e-4, CD01_02=2e-5, CD02_02=1e-4),
        dict(CTYPE1A="GLON-AIT", CTYPE2A="GLAT-AIT", CRPIX1A=7.0, CDELT1A=0.01, CDELT2A=0.01, PC1_2A=0.3),
    ]:
        yield header_for("TAN", 20.0, 40.0, scale=2e-5, **cards)
    yield header_for("SIN", 20.0, 40.0, scale=0.5, PV2_1=0.2, PV2_2=0.7)
    for code, cards in itertools.product(
        ["CAR", "AIT"], [dict(LONPOLE=30.0), dict(LATPOLE=-90.0), dict(LONPOLE=200.0, LATPOLE=-10.0)]
    ):
        yield header_for(code, 300.0, -25.0 if cards.get("LONPOLE") == 200 else 25.0, scale=1.0, **cards)
    terms = {f"PV{axis}_{n}": random.normal(0, 0.01) + (n == 1) for axis in (1, 2) for n in range(40)}
    yield from (header_for(code, 10.0, -70.0, scale=0.01, angle=12, **terms) for code in ("TPV", "TAN"))
    sip = dict(A_ORDER=2, B_ORDER=2, A_2_0=-2e-4, B_0_2=3e-4)
    yield from (header_for(code, 10.0, -70.0, scale=0.01, **terms, **sip) for code in ("TPV", "TAN-SIP"))
    yield header_for("TPV", 10.0, 5.0, scale=0.01, PV1_01=1.0, PV2_01=1.01, PV1_04=0.1, PV2_07=0.1)
    yield header_for("CEA", 10.0, 0.0, scale=1.0, PV2_1=0.75)
    for scale, cards in [
        (0.01, dict(PV2_1=1.0, PV2_3=220.0)),
        (0.01, dict(PV2_01=1.0, PV2_03=-50.0)),
        (0.01, dict(PROJP1=1.0, PROJP3=42.0)),
        (1.5, dict(PV2_1=0.98, PV2_2=0.02, PV2_5=-0.01)),
    ]:
        yield header_for("ZPN", 200.0, 35.0, scale=scale, angle=20, **cards)


def with_tables(folder: Path) -> list[Path]:
    """Files with look-up tables of distortion: one with all kinds at once, and astropy's Hubble files."""
    grid = WCS(header_for("TAN-SIP", 80.0, 10.0, A_ORDER=2, B_ORDER=2, A_2_0=-2e-4, B_0_2=3e-4))
    for name in ("cpdis1", "cpdis2", "det2im1", "det2im2"):
        setattr(grid, name, DistortionLookupTable(random.normal(0, 0.4, (6, 9)).astype("f4"), (2, 1), (9, 4), (6, 10)))
    hdus = grid.to_fits(relax=True)
    hdus[0].data = np.zeros((60, 60), "f4")
    hdus.writeto(folder / "tables.fit")
    return [folder / "tables.fit", Path(astropy.wcs.__file__).parent / "tests/data/dist_lookup.fits.gz"]


def places(path: str, x: np.ndarray, y: np.ndarray, key: str = " ") -> list[list[float]]:
    hdus = fits.open(path)
    header = next(hdu for hdu in hdus if hdu.data is not None).header
    if header["CTYPE1"].endswith("TPV"):
        # astropy would apply the SIP cards of the earlier solution as well.
        header.remove("A_ORDER", ignore_missing=True), header.remove("B_ORDER", ignore_missing=True)
    grid = WCS(header, hdus, key=key)
    if header["CTYPE1"].startswith("ELON"):
        # astropy's WCS would call these equatorial, so their frame is named here.
        frame = BarycentricMeanEcliptic(equinox=f"J{header.get('EQUINOX', 2000)}")
        sky = SkyCoord(*grid.pixel_to_world_values(x, y), unit="deg", frame=frame).icrs
    else:
        sky = grid.pixel_to_world(x, y).icrs
    return [row for row in np.c_[x, y, sky.ra.deg, sky.dec.deg].tolist() if np.isfinite(row).all()]


def corners(_: Path, words: list[str]) -> list[list[list[float]]]:
    """Where astropy puts some pixels by each WCS of a file. The words are pairs of a path and a pixel to start from."""
    steps = np.array([0, 3, 11.5, 19])
    found = []
    for path, origin in zip(words[::2], words[1::2], strict=False):
        x, y = (steps + float(start) for start in origin.split(","))
        keys = [" ", "A"] if "CTYPE1A" in fits.getheader(path) else [" "]
        found.append([row[2:] for key in keys for row in places(path, x, y, key)])
    return found


def wcs(folder, files):
    for n, header in enumerate(odd_headers()):
        fits.writeto(folder / f"{n}.fits", np.zeros((60, 60), "f4"), header)
    cases = []
    for path in [*files, *map(str, [*folder.glob("*.fits"), *with_tables(folder)])]:
        hdu = next(hdu for hdu in fits.open(path) if hdu.data is not None)
        y, x = (axis.ravel() for axis in np.meshgrid(*(np.linspace(0, side - 1, 7) for side in hdu.data.shape)))
        cases.append([path, places(path, x, y)])
    return cases


def plain(cell):
    if isinstance(cell, (np.ndarray, list)):
        return [plain(item) for item in cell]
    if isinstance(cell, np.complexfloating):
        return [float(cell.real), float(cell.imag)]
    value = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(value, str):
        return value.rstrip()
    return str(value) if isinstance(value, int) and abs(value) >= 2**53 else None if value != value else value


def cells_of(data, column):
    """astropy gives 0 for a blank integer, so blanks are found in the stored values."""
    stored = data.view(np.ndarray)[column.name]

    def blank(value):
        return (
            column.null is not None and (value.decode().strip() if isinstance(value, bytes) else value) == column.null
        )

    return [None if blank(value) else plain(cell) for value, cell in zip(stored, data[column.name], strict=False)]


def tables(folder, files):
    column = fits.Column
    fits.BinTableHDU.from_columns(
        [
            column("flag", "L", array=[True, False]),
            column("bits", "11X", array=random.random((2, 11)) < 0.5),
            column("byte", "B", array=[0, 255]),
            column("u16", "I", bzero=2**15, array=np.array([0, 65535], "u2")),
            column("u64", "K", bzero=2**63, array=np.array([1, 2**64 - 1], "u8")),
            column("long", "K", array=[-(2**62), 5]),
            column("scaled", "D", bscale=0.5, bzero=3, array=[4.0, 9.0]),
            column("z", "C", array=[1 + 2j, -3j]),
            column("grid", "6E", dim="(3,2)", array=np.arange(12).reshape(2, 2, 3)),
            column("words", "6A", dim="(3,2)", array=[["a", "bcd"], ["", "e"]]),
            column("ragged", "PJ()", array=np.array([[1, 2, 3], []], object)),
            column("wide", "QD()", array=np.array([[0.5], [1.5, 2.5]], object)),
        ]
    ).writeto(folder / "kinds.fits")
    found = []
    for path in [*files, str(folder / "kinds.fits")]:
        for index, hdu in enumerate(fits.open(path)):
            # astropy shows a compressed image as the image, and takes the scaling out of a header once it is applied.
            cards = {
                key.upper(): plain(value)
                for key, value in hdu.header.items()
                if key not in ("", "COMMENT", "HISTORY") and hdu.header.count(key) == 1
            }
            entry = dict(path=path, index=index, cards={} if isinstance(hdu, fits.CompImageHDU) else cards)
            if isinstance(hdu, (fits.BinTableHDU, fits.TableHDU)) and not isinstance(hdu, fits.CompImageHDU):
                entry["columns"] = {column.name: cells_of(hdu.data, column) for column in hdu.columns}
            elif hdu.data is not None:
                entry["pixels"] = plain(np.asarray(hdu.data, float).ravel()[:50])
            found.append(entry)
    return found


def texture(sky, degrees):
    """A smooth pattern on the sphere, with features of about this size."""
    x, y, z = sky.icrs.cartesian.xyz.value / np.radians(degrees)
    return np.sin(x + 2 * y) + np.cos(y - z) * np.sin(x) + np.sin(1.7 * z + x)


def view_of(header, size, degrees):
    return texture(WCS(header).pixel_to_world(*np.meshgrid(np.arange(size), np.arange(size))), degrees).astype("f4")


def images(folder, _):
    """Single images of white noise, which is the hardest to follow, and sets of views of one pattern."""
    for name, header in dict(
        pole=header_for("ZEA", 0.0, -90.0, 150, 0.05, 30, 1),
        fine=header_for("SIN", 0.0, 0.0, 150, 0.06 / 3600, 100, EQUINOX=2010.0),
        coarse=header_for("AIT", 100.0, 0.0, 150, 0.8, galactic=True),
    ).items():
        pixels = random.normal(size=(150, 150)).astype("f4")
        pixels[40:50, 60:90] = np.nan
        fits.HDUList([fits.PrimaryHDU(), fits.CompImageHDU(pixels, header)]).writeto(folder / f"{name}.fits.fz")
    for name, degrees in dict(chips=0.02, wide=25).items():
        if name == "chips":
            headers = [
                header_for(code, lon, 89.93, 100, 0.0015, lon)
                for code, lon in [("TAN", 0.0), ("STG", 120.0), ("ARC", 240.0)]
            ]
        else:
            headers = [header_for("ZEA", 0.0, lat, 100, 1.75, galactic=True) for lat in (90.0, -90.0)]
        hdus = [fits.ImageHDU(view_of(header, 100, degrees), header, name="SCI") for header in headers]
        errors = fits.ImageHDU(np.full((100, 100), 99, "f4"), headers[0], name="ERR")
        fits.HDUList([fits.PrimaryHDU(header=fits.Header(dict(FILTER="V"))), *hdus, errors]).writeto(
            folder / f"{name}.fits.gz"
        )


def pattern(folder, words):
    """How far a coadd and its tiles are from the pattern, and the square degrees that the tiles cover."""
    from astropy_healpix import HEALPix
    from check_hips import nested_offsets

    degrees, hdu = float(words[0]), fits.open(folder / "coadd-V.fits")[0]
    misses = [(hdu.data - texture(WCS(hdu.header).pixel_to_world(*np.indices(hdu.data.shape)[::-1]), degrees)).ravel()]
    for tile in max(folder.glob("hips/V/Norder*"), key=lambda path: int(path.name[6:])).glob("Dir*/*.fits"):
        data, header = fits.getdata(tile, header=True)
        grid = HEALPix(2 ** header["ORDER"] * len(data), "nested", "icrs")
        misses.append(
            data.ravel()
            - texture(grid.healpix_to_skycoord(header["NPIX"] * data.size + nested_offsets(len(data)).ravel()), degrees)
        )
    tiles = np.abs(np.concatenate(misses[1:]))
    for path in folder.rglob("*.fits"):
        fits.open(path).verify("exception")
    area = np.isfinite(tiles).sum() * grid.pixel_area.to_value("deg2")
    return dict(
        coadd=float(np.nanpercentile(np.abs(misses[0]), 95)), tiles=float(np.nanpercentile(tiles, 95)), area=area
    )


def depth(_, files):
    """For each image, the noise far from its one bright star, and the place and width of a faint one beside it."""
    found = []
    for path in files:
        hdu = next(hdu for hdu in fits.open(path) if hdu.data is not None)
        data, grid = np.nan_to_num(hdu.data.astype(float)), WCS(hdu.header)
        y, x = np.indices(data.shape)
        middle = np.array(data.shape) / 2
        corners = (np.minimum(abs(y - middle[0]), abs(x - middle[1])) > 25) & (
            np.maximum(abs(y - middle[0]), abs(x - middle[1])) < 46
        )
        # Pixels three apart are independent, even after resampling.
        steps = (data - (np.roll(data, 3, 1) + np.roll(data, -3, 1)) / 2)[corners]
        sharp = ndimage.gaussian_filter(data, 1.5) - ndimage.median_filter(data, 13)
        row, column = np.unravel_index(np.argmax(np.where(corners, sharp, 0)), data.shape)
        light = np.clip(sharp - sharp[row, column] / 2, 0, None) * (np.hypot(y - row, x - column) < 7)
        sky = grid.pixel_to_world(*ndimage.center_of_mass(light)[::-1])
        found.append(
            dict(
                noise=1.4826 * np.median(np.abs(steps - np.median(steps))) / 1.5**0.5,
                ra=sky.ra.deg,
                dec=sky.dec.deg,
                area=int((light > 0).sum()),
            )
        )
    return found


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](Path(sys.argv[2]), sys.argv[3:]), default=lambda _: None))
