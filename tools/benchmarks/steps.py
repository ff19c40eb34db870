"""The seconds of single steps, beside another way to take each."""

from .bench import Bench, Table
from .keys import measure_keys
from .papanek import measure_papanek
from .retarget import measure_speed


def measure_steps(bench: Bench) -> Table:
    keys, papanek = measure_keys(), measure_papanek()
    table = {"keys of 4,800 frames": {"seconds": keys["bulk_seconds"], "times faster": keys["times_faster"]}}
    for limits, guard in (("soft", "regularised"), ("hard", "bounded")):
        row = {"seconds": papanek[f"{guard}_seconds"], "times faster": papanek[f"{guard}_times_faster"]}
        table[f"Papanek's case, {limits} limits"] = row
    return table


def measure_retarget(bench: Bench) -> Table:
    """From each loaded character to the keys of 4,800 frames."""
    take = bench.take_file(bench.shared / "data/video/liveportrait_d9.mp4", "standard")
    return {file.name: measure_speed(take, file) for file in bench.characters}
