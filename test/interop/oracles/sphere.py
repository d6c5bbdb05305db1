"""Prints, as JSON, what lsst.sphgeom says about seeded random regions and points."""

import json
import random

from lsst import sphgeom as sg

random.seed(5)
PLACES = [(0, 0), (0, 90), (200, -90), (90, 41.8), (123, -30)]


def vector(ra, dec):
    return sg.UnitVector3d(sg.LonLat.fromDegrees(ra, dec))


def xyz(point):
    return [point.x(), point.y(), point.z()]


def near(place, spread):
    return sg.UnitVector3d(*(axis + random.uniform(-spread, spread) for axis in xyz(vector(*place))))


def region(place, spread, kind):
    size = sg.Angle(random.uniform(0.1, 1) * spread)
    if kind == "polygon":
        return sg.ConvexPolygon([near(place, spread) for _ in range(random.randint(3, 6))])
    if kind == "circle":
        return sg.Circle(near(place, spread), size)
    if kind == "box":
        return sg.Box(sg.LonLat(near(place, spread)), size, size * random.random())
    if kind == "ellipse":
        return sg.Ellipse(near(place, spread), size, size * random.uniform(0.1, 1), sg.Angle(random.uniform(0, 3)))
    return sg.UnionRegion(region(place, spread, "polygon"), region(place, spread, "circle"))


groups = []
for place in PLACES:
    for spread, level in [(0.002, 10), (0.02, 7), (0.5, 3)]:
        kinds = ["polygon"] * 6 + ["circle", "box"] * 3 + ["ellipse", "union"]
        regions = [region(place, spread, kind) for kind in kinds]
        htm, healpix = sg.HtmPixelization(level), sg.HealpixPixelization(level)
        points = [near(place, spread) for _ in range(30)]
        # Regions whose edges lie exactly on those of the mesh.
        regions += [htm.triangle(htm.index(points[0])), sg.ConvexPolygon([vector(0, 0), vector(1, 0), vector(0, 1)])]
        groups.append(
            {
                "level": level,
                "points": [xyz(point) for point in points],
                "regions": [
                    {
                        "hex": each.encode().hex(),
                        "spansAllRa": isinstance(each, sg.ConvexPolygon) and each.getBoundingBox().getLon().isFull(),
                        "contains": [each.contains(point) for point in points],
                        "mayOverlap": [each.overlaps(other) is not False for other in regions],
                        # The HTM envelope of an ellipse crashes lsst.sphgeom.
                        "htm": htm.envelope(
                            each.getBoundingCircle() if isinstance(each, sg.Ellipse) else each
                        ).ranges(),
                        "healpix": None if isinstance(each, sg.UnionRegion) else healpix.envelope(each).ranges(),
                    }
                    for each in regions
                ],
            }
        )

pixels = []
for level in [0, 1, 7, 17]:
    htm, healpix = sg.HtmPixelization(level), sg.HealpixPixelization(level)
    grid = [vector(ra, dec) for ra in range(0, 360, 45) for dec in (-90, -45, 0, 45, 90)]
    for at, point in enumerate([near((0, 0), 99) for _ in range(100)] + grid):
        pixels.append(
            {
                "level": level,
                "point": xyz(point),
                "htm": htm.index(point),
                "triangle": [xyz(corner) for corner in htm.pixel(htm.index(point)).getVertices()],
                "healpix": int(healpix.index(point)) if at < 100 else None,
                "outline": [xyz(corner) for corner in healpix.pixel(healpix.index(point)).getVertices()],
            }
        )
print(json.dumps({"groups": groups, "pixels": pixels}))
