import signal

import psutil
import pytest

from tests.support.jobs import small_job
from tests.support.stack import Stack


def test_results_outlive_a_kill_of_every_process_and_a_stop_leaves_none(tmp_path):
    with Stack(tmp_path) as stack:
        result = stack.api.run(small_job())
        stack.kill()
        stack.start()
        assert stack.api.result(result["id"]) == result

        serve = stack.processes["serve"]
        family = psutil.Process(serve.pid).children(recursive=True)
        serve.send_signal(signal.SIGTERM)
        assert serve.wait(20) == 0
        assert len(family) > 3
        assert not [p for p in family if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["serve"], "already running"),
        (["api"], "Cannot listen"),
        (["serve", "--workers", 0], "WORKERS"),
    ],
)
def test_a_start_that_cannot_work_is_refused_in_words(embedded, arguments, words):
    done = embedded.cli(*arguments)
    assert done.returncode == 1
    assert words in done.stderr
    assert "Traceback" not in done.stderr
