"""Finding a take's contacts, and keeping them through edits, a lower frame rate and fewer keys."""

import math
from dataclasses import replace

import numpy as np
from scipy.ndimage import find_objects, label, minimum_filter1d

from ..arrays import Array
from ..face.contact import BITE_JAW, COVER, GAP, JAW, MEASURES, SHUT_M, TEETH_SHOW_M, WIDTH, Contact
from ..face.take import Take
from ..geometry.ramp import ramp
from ..geometry.units import MM
from .lips import MouthGoals, can_speak, lip_gap, mouth_width, reshaped

# By eye:
_PARTED_M = 2 * MM  # lips are seen to be apart
_OPEN_JAW = 0.08  # teeth are apart
_NARROWER_M, _LEAST_PUCKER = 3 * MM, 0.3  # of an oo, beside the width before or after it
_EASE_SECONDS = 0.09  # into a contact that is put back, and out of it
_LONGEST_SECONDS = 0.25  # of a consonant; a longer contact is a pose that is held
_SAME_FRAME = 1e-3  # frames; a row that is nearer to one lies on it


def _measures(take: Take) -> dict[str, Array]:
    gap = lip_gap(take)
    return {JAW: take.weights_of(("jawOpen",))[:, 0], COVER: -gap, WIDTH: mouth_width(take), GAP: gap}


def with_found_contacts(take: Take) -> Take:
    """The take with the contacts that its channels make, in place of any that it had. A mouth that rests has none."""
    times, now, found = take.times, _measures(take), []
    narrowest = minimum_filter1d(now[WIDTH], 1 + 2 * math.ceil(_EASE_SECONDS * take.rate))
    pursed = (now[WIDTH] == narrowest) & (take.weights_of(("mouthPucker",))[:, 0] >= _LEAST_PUCKER)
    bitten = (now[JAW] <= BITE_JAW) & (now[GAP] >= TEETH_SHOW_M)
    for measure, made in ((JAW, bitten), (WIDTH, pursed), (GAP, now[GAP] <= SHUT_M)):
        for (rows,) in find_objects(label(made & can_speak(take))[0]):
            level = 0.0 if measure == GAP else float(now[measure][rows].max())
            contact = Contact(measure, float(times[rows][0]), float(times[rows][-1]), level)
            undone = {JAW: _OPEN_JAW, WIDTH: level + _NARROWER_M, GAP: _PARTED_M}[measure]
            if now[measure][contact.rows_near(times, _LONGEST_SECONDS)].max() >= undone:
                found.append(contact)
                if measure == JAW:
                    found.append(replace(contact, measure=COVER, level=float(now[COVER][rows].max())))
    return replace(take, contacts=tuple(found))


def held_contacts(take: Take, contacts: tuple[Contact, ...]) -> tuple[Contact, ...]:
    """Those of some contacts that the take's channels make."""
    now = _measures(take)
    return tuple(each for each in contacts if each.holds(take.times, now[each.measure]))


def contacts_of(take: Take) -> tuple[Contact, ...]:
    """The stored contacts that hold, or the found ones of a take that stores none."""
    return held_contacts(take, take.contacts) if take.contacts else with_found_contacts(take).contacts


def restored(take: Take, contacts: tuple[Contact, ...], blur: float, reach: Array | float = 1.0) -> Take:
    """An edited take that makes these contacts and stores them, but for any that its channels cannot make.

    blur: the seconds of the edit's smoothing. reach: (T,) the edit's share of each row. Rows with none stay.
    """
    held = set(held_contacts(take, contacts))
    take = _remade(take, [each for each in contacts if each not in held], max(_EASE_SECONDS, blur), reach)
    return replace(take, contacts=held_contacts(take, contacts))


def _remade(take: Take, contacts: list[Contact], ease: float, reach: Array | float = 1.0) -> Take:
    """The take with these contacts, eased in and out over some seconds. Closures come last, so they prevail."""
    times, goals, reach = take.times, _measures(take), np.broadcast_to(reach, len(take))
    for measure in MEASURES:
        own = -goals[COVER] if measure == GAP else goals[measure]
        goals[measure] = own.copy()
        for contact in (each for each in contacts if each.measure == measure):
            near = contact.rows_near(times, ease)
            share = ramp(np.maximum(contact.start - times[near], times[near] - contact.end), ease, 0)
            missed = (share == 1) & (own[near] > contact.limit)
            goal = own[near] - np.where(missed, 1, share * reach[near]) * (own[near] - contact.level)
            goals[measure][near] = np.minimum(goals[measure][near], goal)
    return reshaped(take, MouthGoals(goals[GAP], goals[WIDTH], goals[JAW])) if contacts else take


def snap_contacts_to_frames(take: Take, rate: float) -> Take:
    """The take with each contact that falls between the frames of another rate held until the nearest of them."""
    frames, now, contacts = take.times * rate, _measures(take), list(contacts_of(take))

    def snapped(contact: Contact) -> Contact:
        nearest = round((contact.start + contact.end) / 2 * rate)
        if np.interp(nearest, frames, now[contact.measure]) <= contact.limit:
            return contact
        around = np.searchsorted(frames, [nearest + _SAME_FRAME, nearest - _SAME_FRAME]) - [1, 0]
        before, after = take.times[around.clip(0, len(take) - 1)]
        return replace(contact, start=min(before, contact.start), end=max(after, contact.end))

    shown = [snapped(contact) for contact in contacts]
    return take if shown == contacts else _remade(replace(take, contacts=tuple(shown)), shown, _SAME_FRAME / rate)


def contact_rows(take: Take) -> Array:
    """The rows that the mouth needs keys on: all of a short contact, and the ends of a long one."""
    kept = np.zeros(len(take), bool)
    for contact in contacts_of(take):
        rows = contact.rows(take.times)
        kept[rows if contact.end - contact.start <= _LONGEST_SECONDS else [rows[0], rows[-1]]] = True
    return np.flatnonzero(kept)
