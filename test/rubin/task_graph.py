"""Print the tasks that Python's `--show task-graph` draws for a pipeline, without the slow layout of the drawing."""

import sys

from lsst.pipe.base import Pipeline

graph = Pipeline.from_uri(sys.argv[1]).to_graph(visualization_only=True)
for label, task in graph.tasks.items():
    required = list(task.dimensions.required)
    # The drawing leaves out a dimension that another one needs, such as the instrument of a detector.
    needed = {name for each in required for name in graph.universe[each].required.names if name != each}
    print(f"■ {label}: {{{', '.join(name for name in required if name not in needed)}}}")
