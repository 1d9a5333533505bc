"""From the bytes of a sheet, a template or a printout to its text."""

from typing import NamedTuple

# For a file without a byte-order mark. Latin-1 takes the five bytes that cp1252 lacks, so every file has a text.
_ENCODINGS = ["utf-8", "cp1252", "latin-1"]


class Decoded(NamedTuple):
    text: str  # without the byte-order mark
    encoding: str  # which gives the same bytes back, but for that mark


def decoded(data: bytes) -> Decoded:
    if not data:  # for which bs4 would log a warning
        return Decoded("", _ENCODINGS[0])
    from bs4 import UnicodeDammit

    found = UnicodeDammit(data, user_encodings=_ENCODINGS)
    return Decoded(found.unicode_markup or "", found.original_encoding or _ENCODINGS[0])
