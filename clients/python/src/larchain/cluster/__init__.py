"""Arrangements and overlays that are too large for one request, as map-reduce on Dask. See docs/cluster.md.

| Stage | Runs for each | Modules |
| --- | --- | --- |
| Read the input, and sample it | chunk | `inputs`, `items` |
| Choose the tiles | job | `partition` |
| Send each item to the tiles that it reaches | chunk | `routing` |
| Arrange | tile | `mapping`, `tiles`, `replicas` |
| Match the pieces on both sides of each wall | tile | `seams` |
| Join the pieces, as connected components | job | `joins`, `wholes` |
| In space, find the vertices that go with dropped faces | tile | `straightening` |
| Write what lies within one tile | tile | `finishing`, `tables`, `wkb` |
| Write what spans tiles | bucket | `spanning`, `rings` |

`job` runs the stages, whose data waits in a `scratch` folder. An *item* is a segment, a triangle or a feature of the
input. A *signed* index is twice the index, plus 1 if the cell is reversed.
"""

from .api import arrange, overlay
from .errors import ClusterError, InputError, SeamError
from .job import Progress, Result

__all__ = ["ClusterError", "InputError", "Progress", "Result", "SeamError", "arrange", "overlay"]
