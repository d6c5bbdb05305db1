"""What nearly every script of the interop tests imports. The mocks are left out, since importing them has effects."""

import astropy.table  # noqa: F401
import lsst.ctrl.mpexec.cli.pipetask  # noqa: F401
import lsst.daf.butler.datastores.fileDatastore  # noqa: F401
import lsst.daf.butler.direct_butler  # noqa: F401
import lsst.daf.butler.formatters.parquet  # noqa: F401
import lsst.pipe.base.quantum_graph  # noqa: F401
import pandas  # noqa: F401
