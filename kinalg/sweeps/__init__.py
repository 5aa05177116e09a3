"""Many problems of one kind, in chunks on threads or on a Dask cluster.

Finished chunks go to a folder, so memory stays flat and an interrupted sweep resumes. Every
function here takes these options:

folder
    Where the chunks are kept. Give the same folder again to resume. By default they go to a
    temporary one, which lasts as long as the result.
workers
    Local threads; by default one for each core.
client
    A `dask.distributed.Client`, or the address of a scheduler, in place of the threads.
progress
    Whether long work shows a bar.

The answer does not depend on where it was computed, nor on how often it was interrupted.
"""

from kinalg.sweeps.batches import leg_lengths, poses, tool_paths
from kinalg.sweeps.continuation import solve
from kinalg.sweeps.results import SolutionSweep, ToolPaths, WorkspaceMap, read
from kinalg.sweeps.workspace import workspace_map

__all__ = [
    "SolutionSweep",
    "ToolPaths",
    "WorkspaceMap",
    "leg_lengths",
    "poses",
    "read",
    "solve",
    "tool_paths",
    "workspace_map",
]
