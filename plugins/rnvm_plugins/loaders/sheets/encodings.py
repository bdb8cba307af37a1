"""Bytes to text. A file without a mark is UTF-8, or else in the code page that spells its stations."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from rnvm_core.plugin import InputError, Reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "iso8859-2",
    "mac-roman", "cp850", "cp852", "cp866", "koi8-r", "cp932", "euc-jp", "gb18030", "cp949", "cp950", "cp874",
)  # fmt: skip
_MIXED = "UTF-8 with some cp1252"
_STRAY = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_CELL = re.compile(rb'[^,;>\t\r\n"]+')


def decode(path: Path, raw: bytes, given: str | None, known: Callable[[str], bool], reading: Reading) -> str:
    """The file's text. `known` tells whether a cell names a station."""
    stated = given or _marked(raw)
    try:
        return raw.decode(stated or "utf-8").removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        row = raw.count(b"\n", 0, error.start) + 1
        if stated:
            raise InputError(f"{path}, row {row}: this is not {stated} text.") from None
        start = raw.rfind(b"\n", 0, error.start) + 1

    cells = [cell for cell in set(_CELL.findall(raw, start, start + 200_000)) if not cell.isascii()]
    texts = (cell.decode("utf-8", "replace") for cell in _CELL.findall(raw[:200_000]))
    some_utf8 = any(not text.isascii() and "\ufffd" not in text for text in texts)
    candidates = [_MIXED, *_CODE_PAGES] if some_utf8 else _CODE_PAGES
    found = {name: sum(known(_read(cell, name)) for cell in cells) for name in candidates}
    best = max(found, key=found.__getitem__)
    if found[best]:
        reading.note(f"{path} is not UTF-8. It was read as {best}, which spells its stations.")
    else:
        reading.warn(
            f"{path}, row {row}: not UTF-8, so read as {best}. "
            "If names look wrong, save it as UTF-8 or set `encoding` in the study file."
        )
    return _read(raw, best).removeprefix("\ufeff")


def _marked(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero halves of its digits and separators.
    even, odd = raw[:400:2].count(0), raw[1:400:2].count(0)
    if max(even, odd) > len(raw[:400]) / 4 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _read(raw: bytes, encoding: str) -> str:
    if encoding == _MIXED:
        return raw.decode("utf-8", "surrogateescape").translate(_STRAY)
    return raw.decode(encoding, "replace")
