"""Reads a light curve with astropy, and prints what astropy makes of some times.

usage: times.py LIGHTCURVE.ecsv CASES, where CASES is a JSON list of [UTC, RA, Dec, latitude, longitude].
"""

import json
import sys
import warnings

import numpy as np
from astropy.coordinates import AltAz, EarthLocation, SkyCoord
from astropy.table import Table
from astropy.time import Time
from astropy.utils import iers

# The Earth's orientation matters far less than what is tested, and its tables would have to be fetched.
iers.conf.auto_download = False
iers.conf.auto_max_age = None
iers.conf.iers_degraded_accuracy = "ignore"
warnings.simplefilter("ignore")

utc, ra, dec, latitude, longitude = map(np.array, zip(*json.loads(sys.argv[2]), strict=False))
site = EarthLocation.from_geodetic(longitude, latitude)
time, star = Time(utc, scale="utc", location=site), SkyCoord(ra, dec, unit="deg")
curve = Table.read(sys.argv[1])
answer = {
    "jd": time.jd.tolist(),
    "bjd": (time.tdb + time.light_travel_time(star)).jd.tolist(),
    "secz": star.transform_to(AltAz(obstime=time, location=site)).secz.value.tolist(),
    "columns": curve.colnames,
    "unit": str(curve["bjd_tdb"].unit),
}
print(json.dumps(answer))
