"""The one runner of many cases, on this machine's cores or on a Dask cluster."""

from scm.studies.runner.failures import Failure, attempt
from scm.studies.runner.options import RunOptions
from scm.studies.runner.runner import Runner
from scm.studies.runner.step_limit import Peer, peers_among, solve_member

__all__ = [
    "Failure",
    "Peer",
    "RunOptions",
    "Runner",
    "attempt",
    "peers_among",
    "solve_member",
]
