"""ARPAbet's phones: the viseme of each, and the groups that make one contact of the mouth."""

from dataclasses import dataclass

from .voice import STEPS_A_SECOND

SILENCE = "SIL"
_PHONES_OF = {
    "sil": SILENCE, "PP": "P B M", "FF": "F V", "TH": "TH DH", "DD": "T D", "kk": "K G NG HH", "CH": "CH JH SH ZH",
    "SS": "S Z", "nn": "N L", "RR": "R ER", "aa": "AA AE AH", "E": "EH", "ih": "IH IY Y", "oh": "AO", "ou": "UW UH W",
}  # fmt: skip
VISEMES: dict[str, tuple[str, ...]] = {
    **{phone: (viseme,) for viseme, phones in _PHONES_OF.items() for phone in phones.split()},
    "AY": ("aa", "ih"), "AW": ("aa", "ou"), "EY": ("E", "ih"), "OW": ("oh", "ou"), "OY": ("oh", "ih"),
}  # fmt: skip
"""Each phone's file in presets/visemes. A diphthong glides from one to another."""

VOWELS = frozenset(phone for phone in VISEMES if phone[0] in "AEIOU")
BILABIALS = frozenset(("P", "B", "M"))
LABIODENTALS = frozenset(("F", "V"))
DENTALS = frozenset(("TH", "DH"))
LATERALS = frozenset(("L",))
SIBILANTS = frozenset(("S", "Z", "SH", "ZH", "CH", "JH"))
ROUNDED = frozenset(("W", "UW"))
UNROUNDED_VOWELS = frozenset(("AA", "AE", "AY", "AW", "EH", "EY", "IY"))


@dataclass(frozen=True)
class Phone:
    """One of VISEMES, from and to these seconds. exact: it comes from the text, and is not only guessed from sound."""

    name: str
    start: float
    end: float
    exact: bool = False

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    @property
    def steps(self) -> slice:
        return slice(round(self.start * STEPS_A_SECOND), round(self.end * STEPS_A_SECOND))

    def later(self, seconds: float) -> "Phone":
        return Phone(self.name, self.start + seconds, self.end + seconds, self.exact)
