"""A take with a clean-up made on it."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..face.contact import contacts_within
from ..face.take import Take
from ..face.take_smoothing import smoothed
from ..speech.keeping import restored
from .aim import zeroed
from .contacts import contacts_to_keep
from .gains import adjusted
from .mood import with_mood
from .settings import Cleanup
from .sides import mirrored, symmetrical
from .stretches import limited, shares_of


def edited(take: Take, cleanup: Cleanup) -> Take:
    """The take with its weights, gaze, pose and skin detail edited alike, and with its contacts made again.

    The rows of a range keep their times, so they stay in step with the footage and its sound.
    """
    rows = rows_kept(take, cleanup)
    edit = _changed(take, cleanup)
    if edit is take and len(rows) == len(take):
        return take
    edit = restored(edit, contacts_to_keep(take, cleanup), cleanup.smoothing, _reach(take, cleanup))
    return _trimmed(edit, slice(rows.start, rows.stop))


def rows_kept(take: Take, cleanup: Cleanup) -> range:
    if cleanup.first >= len(take):
        cause = f"the range starts at frame {cleanup.first + 1:,}, but the take has only {len(take):,}"
        raise InputError(take.source or "Take", cause)
    return range(len(take))[cleanup.first : None if cleanup.last is None else cleanup.last + 1]


def _changed(take: Take, cleanup: Cleanup) -> Take:
    """The edits in their order. Each leaves a valid face."""
    factors = len(take.skin.detail_shapes)
    if cleanup.lens_frame is not None:
        take = zeroed(take, min(cleanup.lens_frame, len(take) - 1))
    if cleanup.mirror:
        take = mirrored(take)
    if cleanup.smoothing:
        take = limited(take, smoothed(take, cleanup.smoothing), cleanup.smooth_within, cleanup.fade, factors)
    if cleanup.symmetry or cleanup.link_blinks:
        take = symmetrical(take, cleanup.symmetry, cleanup.link_blinks)
    if throughout := [each for each in cleanup.adjustments if each.within is None]:
        take = adjusted(take, throughout)
    for adjustment in (each for each in cleanup.adjustments if each.within):
        take = limited(take, adjusted(take, [adjustment]), adjustment.within, cleanup.fade, factors)
    return with_mood(take, cleanup.mood, cleanup.fade) if cleanup.mood else take


def _reach(take: Take, cleanup: Cleanup) -> Array:
    """(T,) the greatest share of each row that one of the edits has."""
    stretches = [each.within for each in cleanup.adjustments]
    if cleanup.mood:
        stretches.append(cleanup.mood.within)
    if cleanup.smoothing:
        stretches.append(cleanup.smooth_within)
    if cleanup.mirror or cleanup.symmetry or not stretches:
        stretches.append(None)
    return np.max([shares_of(take.times, each, cleanup.fade) for each in stretches], axis=0)


def _trimmed(take: Take, rows: slice) -> Take:
    columns = ("times", "tracked", "confidence", "rotation", "translation", "weights", "gaze")
    skin, rest = replace(take.skin, detail=take.skin.detail[rows]), min(max(take.rest_frame, rows.start), rows.stop - 1)
    cut = {name: getattr(take, name)[rows] for name in columns}
    contacts = contacts_within(take.contacts, float(cut["times"][0]), float(cut["times"][-1]))
    return replace(take, **cut, skin=skin, rest_frame=rest - rows.start, contacts=contacts)
