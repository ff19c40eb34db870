"""The seconds of single steps, beside another way to take each."""

from .bench import Bench, Table
from .keys import measure_keys
from .papanek import measure_papanek


def measure_steps(bench: Bench) -> Table:
    keys, papanek = measure_keys(), measure_papanek()
    table = {"keys of 4,800 frames": {"seconds": keys["bulk_seconds"], "times faster": keys["times_faster"]}}
    for guard in ("regularised", "bounded"):
        row = {"seconds": papanek[f"{guard}_seconds"], "times faster": papanek[f"{guard}_times_faster"]}
        table[f"Papanek's case, {guard}"] = row
    return table
