"""Giving a clip its picture and its sound."""

from collections.abc import Callable, Iterator

import bpy

from ...core.errors import InputError
from ...core.face.take import Take
from ...core.jobs.footage import Footage, look_up_footage
from ..animation.clips import Clip
from ..animation.sound import add_sound, is_played, remove_sound, sound_strips
from ..animation.takes import footage_file
from .camera import clear_background, footage_backgrounds, show_footage
from .target import Staging


def play_footage(
    scene: bpy.types.Scene, clip: Clip, take: Take, staging: Staging, footage: Footage | None, anew: tuple[bool, bool]
) -> Iterator[str]:
    """What cannot be had is a note, never a failure.

    Those that it has stay as the user left them, unless the picture or the sound is needed `anew`.
    """
    camera, file = clip.camera(scene), footage_file(take.source)
    if anew[1] or not staging.sound:
        remove_sound(scene, clip)
    if anew[0] or not staging.camera:
        clear_background(camera)
    steps: list[Callable[[Footage], None]] = []
    if staging.camera and not footage_backgrounds(camera):
        steps.append(lambda found: show_footage(scene, camera, take, found, clip.start))
    if staging.sound and take.sound and not sound_strips(scene, clip):
        try:
            if not is_played(scene, clip, recording := footage_file(take.sound)):
                add_sound(scene, clip, Footage(recording, sound_start=take.sound_start), take.sound)
        except InputError as error:
            yield str(error)
    if staging.sound and not take.sound and not sound_strips(scene, clip):
        steps.append(lambda found: add_sound(scene, clip, found.from_second(take.footage_start), take.source))
    if not steps or not take.source:
        return
    try:
        footage = footage or look_up_footage(file)
    except InputError as error:
        yield f"{error}; the take plays without its footage"
        return
    for step in steps:
        try:
            step(footage)
        except InputError as error:
            yield str(error)
