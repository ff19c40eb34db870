"""The tracks of Blender's clip editor."""

from itertools import pairwise

import bpy

_LONGEST_JOIN_FRAMES = 1000  # a round guess, which bounds the rows that two stray markers make


def tracks_of(clip: bpy.types.MovieClip) -> dict[str, list[tuple[int, float, float]]]:
    """For each track that is not hidden: the footage's frames, from 0, and its place in them from 0 to 1.

    Markers that were set by hand some frames apart are joined in a straight line, unless the track is disabled between.
    """
    tracks = {}
    for owner in clip.tracking.objects:
        for track in owner.tracks:
            if not track.hide and (rows := _rows(track)):
                tracks[track.name if track.name not in tracks else f"{owner.name}: {track.name}"] = rows
    return tracks


def _rows(track: bpy.types.MovieTrackingTrack) -> list[tuple[int, float, float]]:
    rows = []
    for marker, following in pairwise([*track.markers, None]):
        if marker is None or marker.mute:
            continue
        joined = following is not None and not following.mute and following.frame - marker.frame <= _LONGEST_JOIN_FRAMES
        end = following if following is not None and joined else marker
        steps = max(end.frame - marker.frame, 1)
        for step in range(steps):
            x, y = marker.co.lerp(end.co, step / steps) + track.offset
            rows.append((marker.frame - 1 + step, x, y))
    return [row for row in rows if row[0] >= 0]
