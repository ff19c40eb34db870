"""Which contacts of speech give way to a gain or an offset that asks for their opposite."""

from dataclasses import replace

from ..face.contact import WIDTH, Contact
from ..face.regions import FACE, covers
from ..face.take import Take
from ..speech.keeping import contacts_of, held_contacts
from ..speech.lips import CONTACT_CHANNELS, mouth_width
from .gains import adjusted
from .settings import Adjustment, Cleanup
from .stretches import limited, shares_of


def contacts_to_keep(take: Take, cleanup: Cleanup) -> tuple[Contact, ...]:
    """The take's contacts that must hold after this clean-up."""
    contacts = contacts_of(take)
    for adjustment in cleanup.adjustments:
        contacts = _left_by(adjustment, take, contacts, cleanup.fade)
    return contacts


def _left_by(adjustment: Adjustment, take: Take, contacts: tuple[Contact, ...], fade: float) -> tuple[Contact, ...]:
    """An offset or a gain of 0 on the channels that make contacts drops those that it undoes.

    A rounding is a matter of degree, so a gain below 1 on mouthPucker weakens it.
    """
    target, within = adjustment.target, adjustment.within
    on_contacts = any(covers(target, name) for name in CONTACT_CHANNELS)
    overrules = on_contacts and (adjustment.gain == 0 or adjustment.offset != 0)
    weakens = adjustment.gain < 1 and covers(target, "mouthPucker")
    if not contacts or not (overrules or weakens):
        return contacts
    alone = limited(take, adjusted(take, [adjustment]), within, fade, len(take.skin.detail_shapes))
    if adjustment.gain == 0 and target in (FACE, "mouth"):
        muted = shares_of(take.times, within, fade) == 1
        contacts = tuple(each for each in contacts if not muted[each.rows(take.times)].any())
    if overrules:
        return held_contacts(alone, contacts)
    widening = (mouth_width(alone) - mouth_width(take)).clip(min=0)

    def weakened(rounding: Contact) -> Contact:
        return replace(rounding, level=rounding.level + float(widening[rounding.rows(take.times)].max()))

    return tuple(weakened(each) if each.measure == WIDTH else each for each in contacts)
