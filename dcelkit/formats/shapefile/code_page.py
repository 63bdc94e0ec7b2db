"""Choosing the encoding of a .dbf file."""

from dcelkit.formats.text.encodings import (
    codec_named,
    decodes,
    guess_encoding,
    is_mostly_utf8,
    is_unlike_latin,
)
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, warn

# "The code page of whichever Windows wrote this", which is most often the Western one.
_CURRENT_ANSI = 87
_LANGUAGE_BYTES = {
    "cp437": (1, 9, 11, 13, 15, 17, 21, 24, 25, 27),
    "cp737": (106, 134),
    "cp850": (2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55),
    "cp852": (31, 34, 35, 64, 100, 135),
    "cp857": (107, 136),
    "cp860": (36,),
    "cp861": (103,),
    "cp863": (28, 108),
    "cp865": (8, 23, 102),
    "cp866": (38, 101),
    "cp874": (80, 124),
    "cp932": (19, 123),
    "gbk": (77, 122),
    "cp949": (78, 121),
    "cp950": (79, 120),
    "cp1250": (200,),
    "cp1251": (201,),
    "cp1252": (3, _CURRENT_ANSI, 88, 89),
    "cp1253": (203,),
    "cp1254": (202,),
    "cp1255": (125,),
    "cp1256": (126,),
    "cp1257": (204,),
    "mac-roman": (4,),
    "mac-cyrillic": (150,),
    "mac-latin2": (151,),
}
_CODEC_OF_LANGUAGE = {byte: codec for codec, known in _LANGUAGE_BYTES.items() for byte in known}


def declared_codec(encoding: str | None, cpg: str, name: str) -> str | None:
    """What the user says, or else the .cpg file."""
    if encoding:
        return codec_named(encoding)
    if cpg.upper().startswith("LDID/") and cpg[5:].isdecimal():
        return _CODEC_OF_LANGUAGE.get(int(cpg[5:8]))
    try:
        return codec_named(cpg) if cpg else None
    except InputError:
        warn(f"{name}: ignored the .cpg file: {cpg[:40]!r} is not a known encoding")
        return None


def settle_codec(
    texts: list[bytes], declared: str | None, by_user: bool, language: int, name: str
) -> str:
    """The codec for `texts`, the cells that are not ASCII. A claim must fit them to stand."""
    everything = b"\n".join(texts)

    def fits(codec: str) -> bool:
        # A writer that cuts text to a field's width may cut within a character.
        return decodes(everything, codec) or all(decodes(text, codec) for text in texts)

    if not texts or (by_user and declared and fits(declared)):
        return declared or "utf-8"
    if by_user:
        example = next(text for text in texts if not decodes(text, str(declared)))
        raise InputError(
            f"{name}: {example[:40]!r} is not {declared}. Give another --encoding, or leave it out"
        )
    # Legacy text is hardly ever valid UTF-8 by chance, if it holds one whole character of it.
    is_utf8 = fits("utf-8") and not everything.decode(errors="ignore").isascii()
    if declared and (is_utf8 if declared == "utf-8" else fits(declared)):
        if is_utf8 and declared != "utf-8":
            warn(f"{name}: read as {declared}, as its .cpg says; if garbled, use --encoding utf-8")
        # Windows programs say Latin-1 and mean its superset.
        return "cp1252" if declared == "iso8859-1" and fits("cp1252") else declared
    if declared == "utf-8" and is_mostly_utf8(everything):
        warn(f"{name}: some of its UTF-8 text is damaged, and is marked with \ufffd")
        return "utf-8"
    if declared:
        warn(f"{name}: its .cpg file says {declared}, but its text is not")
    claimed = _CODEC_OF_LANGUAGE.get(language)
    if is_utf8 and claimed not in ("cp932", "gbk", "cp949", "cp950"):
        if claimed:
            note(f"{name}: its header says {claimed}, but its text is UTF-8, and is read as that")
        return "utf-8"
    if (
        claimed
        and fits(claimed)
        and not (language == _CURRENT_ANSI and is_unlike_latin(everything))
    ):
        return claimed
    return "utf-8" if is_utf8 else guess_encoding(everything, name)
