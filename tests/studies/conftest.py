import time

import pytest

from scm.studies.runner import Runner, runner


@pytest.fixture
def helper_takes_part(monkeypatch):
    """However short the study, this process waits until a helper has done a task."""
    receive, helped = Runner._receive, []

    def noting(one, helper, batch, chunk, future):
        helped.extend(chunk)
        receive(one, helper, batch, chunk, future)

    def after_the_helper(work, task):
        deadline = time.monotonic() + 120  # only so that a fault cannot hang the suite
        while not helped and started and time.monotonic() < deadline:
            time.sleep(0.02)
        return attempt(work, task)

    started, process, attempt = [], runner.Process, runner.attempt
    monkeypatch.setattr(runner, "Process", lambda packed: started.append(1) or process(packed))
    monkeypatch.setattr(runner, "_WORTH_STARTING", 0)
    monkeypatch.setattr(runner, "attempt", after_the_helper)
    monkeypatch.setattr(Runner, "_receive", noting)
    yield
    assert helped
