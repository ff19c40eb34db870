"""The list of a recording's lines: finding them, adding and removing one, and choosing among tries."""

from pathlib import Path

import bpy

from ...core.errors import InputError
from ...core.jobs.job import Job
from ...core.jobs.lines import Found, SplitTask
from ...core.lines.line import Names
from ...core.settings import SplitSettings
from ...scene.performance.video_view import home_of
from ..base import Action, need, present
from ..properties import full_path
from ..running import JobAction, needs_idle
from .scrubbing import needs_line
from .settings import FaceTensorLines, lines_of

_needs_video = need(lambda context: home_of(context.scene).facetensor.clip, "Choose a video first")


def _put_in_order(lines: FaceTensorLines) -> None:
    """Move the last line to its place in time, and make it the active one."""
    *others, last = lines.lines
    lines.index = sum(each.start <= last.start for each in others)
    lines.lines.move(len(others), lines.index)


class FACETENSOR_OT_find_lines(JobAction, bpy.types.Operator):
    """List the lines of the video by their pauses, named by the script if there is one. Those that you added stay"""

    bl_label = "Find Lines"
    needs = [needs_idle, _needs_video]

    def start(self, context: bpy.types.Context) -> Job:
        settings, lines = home_of(context.scene).facetensor, lines_of(context)
        self._clip, split = settings.clip, SplitSettings(full_path(lines.script), lines.pause)
        clip = Path(full_path(settings.clip))
        return Job(SplitTask(clip, settings.with_part(settings.capture_settings()), split), clip)

    def finish(self, context: bpy.types.Context, result: Found) -> None:
        lines, split = lines_of(context), result.split
        is_same = full_path(lines.recording) == full_path(self._clip)
        for index in reversed(range(len(lines.lines))):
            if not (is_same and lines.lines[index].marked):
                lines.lines.remove(index)
        for line in split.lines:
            item = lines.lines.add()
            item.name, item.text, item.try_of = line.name, line.text, line.try_of
            item.start, item.end = line.start, line.end
            item.use = line.attempt == 1 and line.name not in split.unmatched
            _put_in_order(lines)
        lines.recording, lines.index, lines.report = self._clip, 0, "\n".join(split.reports)
        self.report({"INFO"}, f"Found {len(split.lines)} lines")
        self.warn(split.reports)


class FACETENSOR_OT_add_line(Action, bpy.types.Operator):
    """Make a line of the part from In to Out, such as a silent reaction. In and Out are cleared"""

    bl_label = "Add Line"
    needs = [_needs_video]

    def run(self, context: bpy.types.Context) -> None:
        settings, lines = home_of(context.scene).facetensor, lines_of(context)
        if settings.end <= settings.start:
            raise InputError("Out", "set In and Out round the new line first")
        if lines.lines and full_path(lines.recording) != full_path(settings.clip):
            raise InputError(settings.clip, f"the list is of {lines.recording}; press Find Lines first")
        name = Names(lines.lines.keys()).claim("reaction")
        item = lines.lines.add()
        item.name, item.start, item.end, item.marked = name, settings.start, settings.end, True
        lines.recording, settings.start, settings.end = settings.clip, 0, 0
        _put_in_order(lines)


class FACETENSOR_OT_remove_line(Action, bpy.types.Operator):
    """Take this line off the list. A clip of it stays"""

    bl_label = "Remove Line"
    needs = [needs_line]

    def run(self, context: bpy.types.Context) -> None:
        lines = lines_of(context)
        lines.lines.remove(lines.index)
        lines.index = min(lines.index, len(lines.lines) - 1)


class FACETENSOR_OT_choose_try(Action, bpy.types.Operator):
    """Use this try of the line and no other. It gets the name of the one that was in use"""

    bl_label = "Best Try"
    needs = [needs_line]

    def run(self, context: bpy.types.Context) -> None:
        lines = lines_of(context)
        best = present(lines.active)
        tries = [each for each in lines.lines if best.try_of and each.try_of == best.try_of]
        named = [each for each in tries if each.name == best.try_of] or [each for each in tries if each.use]
        if named:
            best.name, named[0].name = named[0].name, best.name
        for each in tries:
            each.use = False
        best.use = True
