"""Checkpoints, and long calls that are made aside."""

import threading

import pytest

from reddframe.core.cancel import cancel_check, checkpoint, iter_cancellable, run_cancellable
from reddframe.core.errors import Cancelled


def test_only_the_listening_block_and_thread_are_cancelled():
    elsewhere = []
    with cancel_check(lambda: True):
        other = threading.Thread(target=lambda: elsewhere.extend(iter_cancellable("ab")))
        other.start()
        other.join()
        with pytest.raises(Cancelled):
            checkpoint()
    assert elsewhere == list(iter_cancellable("ab")) == ["a", "b"]


def test_a_paced_loop_ends_with_its_batch():
    done = []
    with cancel_check(lambda: len(done) > 3), pytest.raises(Cancelled):
        done.extend(iter_cancellable(range(10), 3))
    assert done == [0, 1, 2, 3, 4, 5]


def test_a_call_aside_gives_its_result_or_its_error():
    with cancel_check(lambda: False):
        assert run_cancellable(lambda: 7) == 7
        with pytest.raises(ZeroDivisionError):
            run_cancellable(lambda: 1 / 0)


@pytest.mark.parametrize("can_interrupt", [False, True])
def test_a_cancel_waits_only_for_a_call_that_it_can_interrupt(can_interrupt):
    begun, released, ended = (threading.Event() for _ in range(3))

    def work():
        begun.set()
        released.wait(30)
        ended.set()

    with cancel_check(begun.is_set), pytest.raises(Cancelled):
        run_cancellable(work, released.set if can_interrupt else None)
    assert ended.is_set() == can_interrupt
    released.set()
