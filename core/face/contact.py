"""A contact of speech, as a take keeps it: lips that are shut, teeth that are together, or lips that are rounded."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..geometry.units import MM

JAW, COVER, WIDTH, GAP = MEASURES = ("jaw", "cover", "width", "gap")
"""What is low in a contact: jawOpen; the lips' gap below zero, so that teeth show; the mouth's width; the lips' gap."""

# By eye:
SHUT_M = 0.5 * MM  # lips this near touch, and a length this near to its level is at it
BITE_JAW = 0.05  # the most jawOpen at which the teeth touch
TEETH_SHOW_M = 1.5 * MM  # the least gap of the lips that shows the teeth

_ROUNDING_ERROR = 1e-7  # of weights and metres that a file keeps in single precision


@dataclass(frozen=True)
class Contact:
    """From and to these seconds of a take, one of MEASURES is as low as `level`, in metres or as a weight."""

    measure: str
    start: float
    end: float
    level: float

    @property
    def limit(self) -> float:
        """The highest that the measure may be while the contact still holds."""
        near = self.level + SHUT_M
        return {JAW: BITE_JAW, COVER: max(near, -TEETH_SHOW_M)}.get(self.measure, near) + _ROUNDING_ERROR

    def rows(self, times: Array) -> range:
        """The rows that it covers among these times (T,)."""
        return range(np.searchsorted(times, self.start), np.searchsorted(times, self.end, "right"))

    def rows_near(self, times: Array, seconds: float) -> slice:
        return slice(*np.searchsorted(times, [self.start - seconds, self.end + seconds], "right"))

    def holds(self, times: Array, curve: Array) -> bool:
        """Whether it is made on all of its rows, given its measure (T,). One with no rows is not."""
        made = curve[self.rows(times)] <= self.limit
        return bool(made.size and made.all())


def contacts_within(contacts: tuple[Contact, ...], start: float, end: float) -> tuple[Contact, ...]:
    """The contacts cut to these seconds."""
    inside = (each for each in contacts if each.start <= end and each.end >= start)
    return tuple(replace(each, start=max(each.start, start), end=min(each.end, end)) for each in inside)
