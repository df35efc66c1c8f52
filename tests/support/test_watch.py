import threading

import pytest

from dfmlp import LimitError
from dfmlp.support import watch as module
from dfmlp.support.watch import Watch


@pytest.fixture(params=["thread", "browser"], autouse=True)
def place(request, monkeypatch):
    monkeypatch.setattr(module, "IN_BROWSER", request.param == "browser")
    return request.param


def forever(watch):
    while True:
        watch.step()


def test_only_a_browser_works_in_the_callers_thread(place):
    same = Watch().run(threading.current_thread) is threading.current_thread()
    assert same == (place == "browser")


def test_the_time_limit_stops_a_loop_and_progress_is_told():
    told = []
    watch = Watch(0.3, told.append)
    watch.begin("looping", "Do less.")
    with pytest.raises(LimitError, match=r"while looping.*0.3 s.*Do less"):
        watch.run(lambda: forever(watch))
    assert told[0] == "looping"


def test_a_job_goes_on_without_a_part_that_is_overdue():
    watch = Watch()

    def part():
        watch.begin("the part", "")
        forever(watch)

    def job():
        watch.begin("the job", "")
        late = watch.attempt(part, 0.01)
        watch.step()
        return late, watch.attempt(lambda: 7, 100), str(watch.limit_error("why"))

    assert watch.run(job) == (None, 7, "Stopped while the job: why.")


def test_each_of_two_nested_attempts_ends_at_its_own_deadline():
    watch = Watch()

    def nested(outer, inner):
        return watch.attempt(lambda: [watch.attempt(lambda: forever(watch), inner)], outer)

    assert watch.run(lambda: (nested(100, 0.01), nested(0.01, 100))) == ([None], None)


def test_an_allowance_of_steps_is_exact():
    watch = Watch()

    def take(steps):
        watch.begin("another stage", "")
        return [watch.step() for _ in range(steps)]

    assert watch.attempt(lambda: take(3), steps=3) == [None] * 3
    assert watch.attempt(lambda: [watch.attempt(lambda: take(9), steps=20)], steps=3) is None
    assert watch.steps_taken == 7


def test_an_attempt_may_hold_a_run_and_does_not_outlast_the_job():
    watch = Watch()
    assert watch.attempt(lambda: watch.run(lambda: forever(watch)), 0.01) is None
    assert watch.run(lambda: watch.step() or 1) == 1
    watch = Watch(0.1)
    with pytest.raises(LimitError, match="time limit"):
        watch.run(lambda: watch.attempt(lambda: forever(watch), 100))


def test_running_out_of_memory_is_a_limit():
    with pytest.raises(LimitError, match=r"--memory-limit 0\.1"):
        Watch(gigabytes=0.1).run(lambda: bytes(1 << 60))
