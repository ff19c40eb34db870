"""Numbers and signs as English words."""

import re

_ONES = (
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve",
    "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen",
)  # fmt: skip
_TENS = ("", "", "twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_SCALES = ((10**12, "trillion"), (10**9, "billion"), (10**6, "million"), (1000, "thousand"), (100, "hundred"))
_ORDINALS = {
    "one": "first", "two": "second", "three": "third", "five": "fifth", "eight": "eighth", "nine": "ninth",
    "twelve": "twelfth",
}  # fmt: skip
_SIGNS = {"%": "percent", "&": "and", "+": "plus", "=": "equals", "@": "at", "°": "degrees"}
_CURRENCIES = {"$": "dollar", "€": "euro", "£": "pound"}
_NUMBER = re.compile(
    r"(?P<currency>[$€£])?(?P<whole>[0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)"
    r"(?:\.(?P<fraction>[0-9]+)|:(?P<minutes>[0-9]{2})|(?P<ordinal>st|nd|rd|th)\b|(?P<plural>'?s)\b)?"
)
_MOST_DIGITS = 15  # longer numbers are read digit by digit


def spelt_out(text: str) -> str:
    """Text in lower case with its numbers, prices, times of day and signs as they are read aloud."""
    text = _NUMBER.sub(lambda match: f" {' '.join(_read(match))} ", text)
    return "".join(f" {_SIGNS[letter]} " if letter in _SIGNS else letter for letter in text)


def cardinal(number: int) -> list[str]:
    for size, name in _SCALES:
        if number >= size:
            return [*cardinal(number // size), name, *(cardinal(number % size) if number % size else ())]
    if number < len(_ONES):
        return [_ONES[number]]
    return [_TENS[number // 10], *(cardinal(number % 10) if number % 10 else ())]


def _digits(digits: str) -> list[str]:
    return [_ONES[int(digit)] for digit in digits]


def _pair(number: int) -> list[str]:
    """The end of a year or of a time of day."""
    return ["oh", _ONES[number]] if number < 10 else cardinal(number)


def _read(match: re.Match[str]) -> list[str]:
    digits, fraction = match["whole"].replace(",", ""), match["fraction"] or ""
    if len(digits) > _MOST_DIGITS or (digits[0] == "0" and len(digits) > 1 and not match["minutes"]):
        return _digits(digits + fraction)
    number = int(digits)
    words = cardinal(number)
    if match["minutes"]:
        return words + (_pair(int(match["minutes"])) if int(match["minutes"]) else ["o'clock"])
    if match["currency"]:
        unit = _CURRENCIES[match["currency"]] + "s" * (number != 1)
        if len(fraction) == 2:
            return [*words, unit, *(cardinal(int(fraction)) if int(fraction) else ())]
        return [*words, *(["point", *_digits(fraction)] if fraction else ()), unit]
    if fraction:
        return [*words, "point", *_digits(fraction)]
    if match["ordinal"]:
        return [*words[:-1], _ORDINALS.get(words[-1], re.sub("y$", "ie", words[-1]) + "th")]
    if len(match["whole"]) == 4 and (1100 <= number < 2000 or 2010 <= number < 2100):  # a year
        words = cardinal(number // 100) + (_pair(number % 100) if number % 100 else ["hundred"])
    return [*words[:-1], re.sub("y$", "ie", words[-1]) + "s"] if match["plural"] else words
