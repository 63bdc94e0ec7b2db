"""Text encodings: their many names, their marks, and a guess when a file does not say."""

import codecs
import encodings.aliases
import re

from dcelkit.support.errors import InputError
from dcelkit.support.messages import note

_BYTE_ORDER_MARKS = {  # UTF-32's little-endian mark starts with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WINDOWS_NUMBERS = {
    "1200": "utf-16-le",
    "1201": "utf-16-be",
    "10000": "mac-roman",
    "10007": "mac-cyrillic",
    "20127": "ascii",
    "20866": "koi8-r",
    "21866": "koi8-u",
    "28603": "iso8859-13",
    "28605": "iso8859-15",
    "51932": "euc-jp",
    "51949": "euc-kr",
    "54936": "gb18030",
    "65001": "utf-8",
    **{str(28590 + part): f"iso8859-{part}" for part in range(1, 10)},
}
_UNPUNCTUATED = {"ansi": "cp1252", "koi8r": "koi8-r", "koi8u": "koi8-u", "utf8bom": "utf-8"}
# Windows writes these supersets under the older names.
_SUPERSETS = {"shift_jis": "cp932", "gb2312": "gbk", "euc_kr": "cp949", "big5": "cp950"}

_CANDIDATES = [
    *(f"cp{number}" for number in (*range(1250, 1258), 850, 852, 866, 874, 932, 949)),
    *("iso8859-2", "koi8-r", "mac-roman", "gb18030", "big5", "euc-jp"),
]
# From @ to ~ lie the letters, and the second bytes of East Asian characters.
_WORD_WITH_HIGH_BYTES = re.compile(rb"(?<![@-~])[@-~]*+[\x80-\xff][@-~\x80-\xff]*")
# Western words have an accent here and there; other scripts read as long runs of them.
_FOREIGN_RUN = re.compile(rb"[\x80-\xff]{4}|(?<![A-Za-z])[\xc0-\xff]{2}(?![A-Za-z\x80-\xff])")
# The first set rarely stands for anything else; the second is also Czech, Baltic or Turkish text.
_SURELY_WESTERN = "áâäçéëíîñóôöúüÁÂÄÇÉËÍÎÑÓÔÖÚÜß°\u00a0\u2013\u2014\u2018\u2019\u201c\u201d€"
_PERHAPS_WESTERN = "àãåæèêìïðòõøùûýþÿœÀÃÅÆÈÊÌÏÐÒÕØÙÛÝÞŒªº«»·²½£§©®…"
_LATIN_CANDIDATES = ["cp1252", "cp1250", "cp1254", "cp1257"]
_TURKISH_OR_BALTIC = "ðýþÐÝÞ"
_WESTERN_HEAD_START = 2.0


def codec_named(name: str) -> str:
    """Python's name for an encoding as a user or a .cpg file spells it."""
    plain = re.sub(r"[^a-z0-9]", "", name.lower())
    spellings = [name.strip(), _UNPUNCTUATED.get(plain, plain)]
    if part := re.fullmatch(r"(?:iso)?8859(\d+)", plain):
        spellings.insert(0, f"iso8859-{part[1]}")
    elif page := re.fullmatch(r"(?:ansi|oem|cp|codepage|windows|win|ibm|dos|ms)*(\d+)", plain):
        spellings.insert(0, _WINDOWS_NUMBERS.get(page[1], f"cp{page[1]}"))
    known = {*encodings.aliases.aliases, *encodings.aliases.aliases.values()}
    spellings += sorted(alias for alias in known if alias.replace("_", "") == plain)
    for spelling in spellings:
        try:
            "a".encode(spelling)  # also refuses the codecs that are not for text
        except (LookupError, ValueError):
            continue
        codec = codecs.lookup(spelling).name
        return _SUPERSETS.get(codec, codec)
    raise InputError(
        f"{name.strip()!r} is not a known encoding. Give one such as utf-8, cp1252 or shift_jis"
    )


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, gives away."""
    for mark, codec in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return codec
    zeros = [byte == 0 for byte in head[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None


def as_utf8(data: bytes, encoding: str | None, name: str) -> bytes:
    """Text in the encoding that it marks, or else the given one, or else the likeliest."""
    codec = marked_encoding(data) or (encoding and codec_named(encoding))
    if not codec:
        if data.isascii() or decodes(data, "utf-8"):
            return data
        codec = "utf-8" if is_mostly_utf8(data) else guess_encoding(data, name)
    try:
        return data.decode(codec).encode()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}: line {line}: the text is not {codec}. Mend the line, or give --encoding"
        ) from error


def is_mostly_utf8(sample: bytes) -> bool:
    """Whether most of what is not ASCII is UTF-8, which legacy text hardly ever is by chance."""
    text = sample.decode(errors="replace")
    damaged = text.count("\ufffd") - sample.count("\ufffd".encode())
    return 2 * damaged < len(text) - len(text.encode("ascii", "ignore"))


def guess_encoding(sample: bytes, name: str) -> str:
    """`detect_encoding`, with a note."""
    codec = detect_encoding(sample)
    note(f"{name}: its text is read as {codec}, which is a guess; --encoding sets it")
    return codec


def is_unlike_latin(sample: bytes) -> bool:
    """Whether legacy text has runs of high bytes that no language in Latin letters has."""
    return bool(_FOREIGN_RUN.search(sample))


def detect_encoding(sample: bytes) -> str:
    """The likeliest legacy code page for text that is not UTF-8."""
    words = b" ".join(dict.fromkeys(_WORD_WITH_HIGH_BYTES.findall(sample)))[:100_000]
    accents = set(bytes(set(words) - set(range(128))).decode("cp1252", "replace"))
    unsure = accents - set(_SURELY_WESTERN)
    looks_western = unsure <= set(_PERHAPS_WESTERN) and not is_unlike_latin(words)
    if looks_western and unsure <= set("àÀ"):
        return "cp1252"  # spares a quarter of a second, which loading chardet's models takes

    scores = _scores(words, _LATIN_CANDIDATES if looks_western else _CANDIDATES)
    # The models know little of text in capitals, which attribute tables are full of.
    for codec in ("cp1251", "cp1253"):
        decoded = words.decode(codec, "replace")
        if decoded.isupper() and not looks_western:
            score = _scores(decoded.title().encode(codec, "replace"), [codec]).get(codec, 0)
            scores[codec] = max(score, scores.get(codec, 0))
            # Those capitals are small letters in KOI8-R, and names are seldom all small.
            scores["koi8-r"] = scores.get("koi8-r", 0) / 2
    if looks_western and unsure.isdisjoint(_TURKISH_OR_BALTIC):
        scores["cp1252"] = scores.get("cp1252", 0) * _WESTERN_HEAD_START
    ranked = sorted(scores, key=lambda codec: -scores[codec])
    return next((codec for codec in ranked if decodes(sample, codec)), "iso8859-1")


def _scores(text: bytes, candidates: list[str]) -> dict[str, float]:
    import chardet

    guesses = chardet.detect_all(
        text, ignore_threshold=True, include_encodings=candidates, no_match_encoding=candidates[0]
    )
    return {
        codec_named(guess["encoding"]): guess["confidence"]
        for guess in reversed(guesses)
        if guess["encoding"]
    }


def decodes(sample: bytes, codec: str) -> bool:
    try:
        codecs.getincrementaldecoder(codec)().decode(sample)  # a sample may end mid-character
    except UnicodeError:
        return False
    return True
