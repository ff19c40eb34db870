import subprocess
import sys
import threading
from concurrent.futures import CancelledError

import pytest

from facetensor.core.parallel import batched, beside, even_size, lock_functions, ordered_map, thread_pool


def test_results_come_in_order_and_few_items_are_drawn_ahead():
    drawn = []
    items = (drawn.append(number) or number for number in range(50))
    seen = [(result, len(drawn)) for result in ordered_map(lambda number: 2 * number, items, ahead=3)]
    assert seen == [(2 * number, min(number + 4, 50)) for number in range(50)]


def test_locked_functions_never_run_together():
    both = threading.Barrier(2)

    def meet():
        try:
            return both.wait(0.2) >= 0
        except threading.BrokenBarrierError:
            return False

    names = {"one": meet, "other": meet, "version": "1"}
    lock_functions(names, type(meet))
    with thread_pool(2) as pool:
        assert list(pool.map(lambda name: names[name](), ["one", "other"])) == [False, False]
    assert names["version"] == "1"


def test_an_old_numpy_that_names_no_blas_is_locked_and_still_solves():
    code = """
import numpy as np
from facetensor.core.parallel import ordered_map
np.__version__, np.__config__.CONFIG = "1.26.4", {}
inverses = list(ordered_map(lambda size: np.linalg.inv(size * np.eye(2))[0, 0], [2, 4]))
print(*inverses, type(np.linalg._umath_linalg.inv).__name__)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["0.5", "0.25", "partial"]


def test_work_beside_a_block_stops_when_that_fails():
    def work(report):
        while True:
            report("Working", 0)

    with pytest.raises(KeyError), beside(work) as result:
        raise KeyError
    assert isinstance(result.exception(), CancelledError)


@pytest.mark.parametrize("count", [1, 5, 63, 96, 97, 4800])
def test_even_batches_fill_four_cores_and_keep_their_limit(count):
    sizes = [len(batch) for batch in batched(range(count), even_size(count, 24))]
    assert max(sizes) <= 24
    assert count < 8 or len(sizes) % 4 == 0
