import threading

from rsse_compress.core import forks


def test_a_fork_waits_for_the_outer_of_two_blocks():
    gate = forks._Gate()
    fork = threading.Thread(target=gate.close, daemon=True)
    with gate.postponed():
        fork.start()
        with gate.postponed():
            pass
        fork.join(0.05)
        assert fork.is_alive()
    fork.join(60)
    assert not fork.is_alive()
