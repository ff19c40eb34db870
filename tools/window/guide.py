"""Blender runs this script. It goes through a tour's WORKFLOWS, and ends with status 1 if a step fails."""

import json
import os
import runpy
import sys
import traceback
from pathlib import Path

import bpy


def main() -> None:
    here, tour, places = Path(__file__).parent, sys.argv[-2], json.loads(sys.argv[-1])
    hand = runpy.run_path(str(here / "hand.py"))["Hand"](tour, *places)
    workflows = runpy.run_path(str(here / "tours" / f"{tour}.py"))["WORKFLOWS"]
    steps = (step for workflow in workflows for step in workflow(hand))

    def advance() -> float | None:
        try:
            return float(next(steps))
        except StopIteration:
            bpy.ops.wm.quit_blender()
            return None
        except Exception:
            traceback.print_exc()
            list(hand.screenshot("failure"))
            os._exit(1)

    bpy.app.timers.register(advance, first_interval=2.0, persistent=True)


if __name__ == "__main__":
    main()
