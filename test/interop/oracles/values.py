"""Prints, as JSON, how the peer reads the times, expressions and YAML in the JSON file that it is given."""

import json
import sys

import yaml
from astropy.utils import iers
from lsst.daf.butler import Timespan
from lsst.daf.butler.queries.expressions.parser import parse_expression
from lsst.daf.butler.time_utils import TimeConverter
from lsst.pipe.base.tests.mocks import DataIdMatch

iers.conf.auto_download = False
with open(sys.argv[1], encoding="utf-8") as stream:
    cases = json.load(stream)
times = [parse_expression(f"T'{text}'").value for text in cases["times"]]
documents = [yaml.safe_load(text) for text in cases["yaml"]]
print(
    json.dumps(
        {
            "times": [TimeConverter().astropy_to_nsec(time) for time in times],
            "spans": [str(Timespan(time, None)) for time in times],
            "matches": [DataIdMatch(text).match(cases["dataId"]) for text in cases["expressions"]],
            "documents": documents,
            "dumped": [
                yaml.safe_dump(document, width=20, allow_unicode=at % 2 == 0) for at, document in enumerate(documents)
            ],
        }
    )
)
