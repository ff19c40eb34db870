"""A scene that only plays a video with its sound, for scrubbing. The user's own scene is left as it is."""

from contextlib import suppress
from math import pi

import bpy

from ...core.errors import InputError
from ...core.jobs.footage import Footage
from ..blender import compat, records

_VIEW = "facetensor_video_view"
"""On such a scene: the scene that it was opened from as its `home`, and the `source` that it plays."""
_FIRST_FRAME = 1


def is_view(scene: bpy.types.Scene) -> bool:
    return bool(records.read(scene, _VIEW).get("home"))


def home_of(scene: bpy.types.Scene) -> bpy.types.Scene:
    """The scene whose settings count: itself, unless it only plays a video."""
    return records.read(scene, _VIEW).get("home") or scene


def source_of(scene: bpy.types.Scene) -> str:
    return str(records.read(scene, _VIEW).get("source", ""))


def second_of(view: bpy.types.Scene) -> float:
    """The video's, at the playhead."""
    return float(max(view.frame_current - _FIRST_FRAME, 0) * view.render.fps_base / view.render.fps)


def frame_of(view: bpy.types.Scene, second: float) -> int:
    return int(_FIRST_FRAME + round(second * view.render.fps / view.render.fps_base))


def add_view(home: bpy.types.Scene, source: str, footage: Footage, sequence_rate: float) -> bpy.types.Scene:
    """A scene as long and as fast as the video, which is behind its camera."""
    from ..blender.timing import set_scene_rate

    try:
        movie = bpy.data.movieclips.load(footage.file)
    except RuntimeError as error:
        raise InputError(footage.file, "Blender cannot play it") from error
    view = bpy.data.scenes.new(f"Video {movie.name}")
    records.update(view, _VIEW, home=home, source=source, movie=movie)
    turns = 0 if compat.TURNS_VIDEO_UPRIGHT else footage.turns
    width, height = movie.size[:][:: -1 if turns % 2 else 1]
    view.render.resolution_x, view.render.resolution_y = width, height
    set_scene_rate(view, movie.fps if movie.source == "MOVIE" and movie.fps else sequence_rate)
    view.frame_start, view.frame_end = _FIRST_FRAME, movie.frame_duration
    view.camera = bpy.data.objects.new(view.name, bpy.data.cameras.new(view.name))
    view.collection.objects.link(view.camera)
    records.update(view, _VIEW, camera=view.camera)
    background = view.camera.data.background_images.new()
    background.source, background.clip, background.alpha = "MOVIE_CLIP", movie, 1.0
    background.display_depth, background.frame_method, background.rotation = "FRONT", "FIT", -turns * pi / 2
    background.scale = max(width, height) / max(min(width, height), 1) if turns % 2 else 1.0
    view.camera.data.show_background_images = True
    if footage.sound_start is not None:
        with suppress(RuntimeError):  # a Blender that is built without sound still shows the picture
            start = _FIRST_FRAME + round(footage.sound_start * view.render.fps / view.render.fps_base)
            strip = compat.strips_of(view).new_sound(movie.name, footage.file, 1, start)
            records.update(view, _VIEW, sound=strip.sound)
            view.sync_mode, view.use_audio_scrub = "AUDIO_SYNC", True
    return view


def remove_view(view: bpy.types.Scene) -> None:
    record = records.read(view, _VIEW)
    made = [record.get(name) for name in ("camera", "movie", "sound")]
    made.append(made[0].data if made[0] else None)
    bpy.data.scenes.remove(view)
    bpy.data.batch_remove([block for block in made if block])
