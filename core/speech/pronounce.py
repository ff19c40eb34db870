"""The phones of words, in ARPAbet: from CMU's dictionary, or guessed from their spelling."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

_VOWEL, _CONSONANT = "[aeiouy]", "[b-df-hj-np-tv-z]"
_LONG = f"(?={_CONSONANT}(?:e[sd]?$|ing$))"  # a vowel before a silent e
_CONSONANTS = {
    "tch": "CH", "sch": "SH", "ch": "CH", "sh": "SH", "zh": "ZH", "ph": "F", "th": "TH", "wh": "W", "ck": "K",
    "ng": "NG", "qu": "K W", "c(?=[eiy])": "S", "cc?": "K", "x": "K S", "q": "K", f"h(?={_VOWEL})": "HH", "h": "",
    "y(?=[aeiou])": "Y", "j": "JH",
    **{f"{letter}+": letter.upper() for letter in "bdfgklmnprstvwz"},
}  # fmt: skip
_ENGLISH = {
    "tion": "SH AH N", "sion": "ZH AH N", "ture": "CH ER", "ous$": "AH S", "igh": "AY", "^kn": "N", "^wr": "R",
    "mb$": "M", "dge": "JH", "ge$": "JH", f"(?<={_CONSONANT})le$": "AH L", "(?<=[td])ed$": "IH D", "(?<=...)ed$": "D",
    "(?<=..[^scxzh])es$": "Z", "e[ea]": "IY", "ie": "IY", "oo": "UW", "e[wu]": "UW", "u[ei]": "UW", "oa": "OW",
    "ow$": "OW", "o[uw]": "AW", "o[iy]": "OY", "[ae][iy]": "EY", "a[uw]": "AO", f"[eiu]r(?!{_VOWEL})": "ER",
    f"ar(?!{_VOWEL})": "AA R", "or": "AO R", f"a{_LONG}": "EY", f"[iy]{_LONG}": "AY", f"o{_LONG}": "OW",
    f"u{_LONG}": "UW", "(?<=...)e$": "", "a$": "AH", "[eiy]$": "IY", "o$": "OW", "u$": "UW",
    **_CONSONANTS, "a": "AE", "e": "EH", "[iy]": "IH", "o": "AA", "u": "AH",
}  # fmt: skip
_CONTINENTAL = {
    "qu(?=[ei])": "K", "j": "Y", "eau": "OW", "ou": "UW", "au": "AW", "ai": "AY", "oo": "OW",
    **{pattern: phones for pattern, phones in _CONSONANTS.items() if pattern != "j"},
    "a+": "AA", "e+": "EH", "[iy]+": "IY", "o": "OW", "u+": "UW",
}  # fmt: skip
"""The values that most languages in Latin letters give them. In both tables the first pattern that fits is taken."""
_LEAST_PART = 4  # letters of a known word that an unknown one may start or end with
_FEW_WORDS = 100  # for which one pattern is quicker than going through the lines; a round guess
_FOREIGN_SHARE, _FOREIGN_COUNT = 0.3, 2  # of different words unknown, in a text that is not English; round guesses


@dataclass(frozen=True)
class Lexicon:
    """phones: each word's pronunciations. guessed: the words that the dictionary lacks. foreign: they are many."""

    phones: Mapping[str, list[str]]
    guessed: tuple[str, ...]
    foreign: bool


def lexicon_for(words: Collection[str], dictionary: str) -> Lexicon:
    """Pronounce words in plain lower-case letters. `dictionary` has lines such as "read(2) R IY D"."""
    words = dict.fromkeys(words).keys()
    known = _look_up(words, dictionary)
    missing = tuple(word for word in words if word not in known)
    if len(missing) > max(_FOREIGN_SHARE * len(words), _FOREIGN_COUNT):
        spelt = {word: [_by_rules(word, _CONTINENTAL), *known.get(word, ())] for word in words}
        return Lexicon(spelt, missing, True)
    parts = _look_up({part for word in missing for split in _splits(word) for part in split}, dictionary)
    return Lexicon(known | {word: _guesses(word, parts) for word in missing}, missing, False)


def _look_up(words: Collection[str], dictionary: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    few = "|".join(words) if len(words) <= _FEW_WORDS else "[^ (]+"
    for line in re.findall(rf"\n((?:{few})[ (].*)", f"\n{dictionary}") if words else ():
        entry, _, phones = line.partition(" ")
        if (word := entry.partition("(")[0]) in words:
            found.setdefault(word, []).append(phones)
    return found


def _splits(word: str) -> list[tuple[str, str]]:
    return [(word[:cut], word[cut:]) for cut in range(1, len(word))]


def _guesses(word: str, parts: Mapping[str, list[str]]) -> list[str]:
    """Ways to say an unknown word, among which the recogniser chooses: by its known parts, and by either spelling."""

    def is_known(part: str) -> bool:
        return len(part) >= _LEAST_PART and part in parts

    def known_letters(split: tuple[str, str]) -> int:
        return sum(len(part) for part in split if is_known(part))

    guesses = [_by_rules(word, _ENGLISH), _by_rules(word, _CONTINENTAL)]
    if known_letters(best := max(_splits(word), key=known_letters, default=("", ""))):
        guesses.insert(0, " ".join(parts[part][0] if is_known(part) else _by_rules(part, _ENGLISH) for part in best))
    return list(dict.fromkeys(guesses))


def _by_rules(word: str, rules: Mapping[str, str]) -> str:
    pattern, values = "|".join(f"({each})" for each in rules), list(rules.values())
    sounds = (values[(match.lastindex or 1) - 1] for match in re.finditer(pattern, word.replace("'", "")))
    return " ".join(filter(None, sounds)) or "AH"
