import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from programs import PIGEONS

from worldviews import Cancelled, KnowledgeBase, LimitError


@pytest.fixture(autouse=True)
def _usual_handler() -> Iterator[None]:
    """A process that was started in the background ignores Ctrl-C."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


def hard(time_limit: float = 60) -> KnowledgeBase:
    knowledge = KnowledgeBase(time_limit=time_limit)
    knowledge.add(PIGEONS)
    return knowledge


def press_ctrl_c_soon() -> None:
    """The thread runs only if the solver has released the GIL."""
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()


@pytest.mark.parametrize("method", ["query", "why", "execute"])
def test_ctrl_c_stops_a_call_and_keeps_the_rules(method: str) -> None:
    knowledge = hard()
    rules = knowledge.rules
    press_ctrl_c_soon()
    with pytest.raises(KeyboardInterrupt):
        getattr(knowledge, method)("?- M crowded")
    assert knowledge.rules == rules
    knowledge.replace(1, "pigeon(1..3).")
    assert knowledge.query("M crowded")


def test_a_handler_that_raises_nothing_lets_the_call_go_on() -> None:
    knowledge, caught = hard(time_limit=2), []
    signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    press_ctrl_c_soon()
    with pytest.raises(LimitError):
        knowledge.query("M crowded")
    assert caught == [signal.SIGINT]


def test_another_thread_cancels() -> None:
    knowledge = hard()
    with ThreadPoolExecutor() as pool:
        running = pool.submit(knowledge.query, "M crowded")
        while not wait([running], timeout=0.1).done:
            knowledge.cancel()
    assert isinstance(running.exception(), Cancelled)


def test_threads_share_a_knowledge_base() -> None:
    knowledge = KnowledgeBase()
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda n: knowledge.add_facts("p", [n]) and knowledge.query(f"p({n})").all, range(100))
        assert all(answers)
    assert len(knowledge.rules) == 100


def reach_the_limit() -> None:
    with pytest.raises(LimitError):
        hard(time_limit=0.5).query("M crowded")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_limits_hold_in_a_forked_child() -> None:
    KnowledgeBase().add("p.")
    child = multiprocessing.get_context("fork").Process(target=reach_the_limit, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0
