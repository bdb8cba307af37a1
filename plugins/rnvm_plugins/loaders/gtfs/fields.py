"""Times, dates and numbers. Each parser raises a ValueError that says what was expected."""

import datetime
import math
import re
from functools import lru_cache

DAY = 86_400
_TIME = re.compile(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d)(?:\.0+)?)?\s*([ap]m)?", re.IGNORECASE)
_DATE = re.compile(r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)(?:\.0+)?")
_WHOLE = re.compile(r"\+?(\d{1,18})(?:[.,]0+)?")


@lru_cache(maxsize=1 << 17)
def seconds(text: str) -> int:
    """Since the start of the service day; hours may pass 24."""
    if not (match := _TIME.fullmatch(text)):
        raise ValueError(f"'{text}' is not a time. Write HH:MM:SS.")
    hours = int(match[1])
    if match[4]:
        hours = hours % 12 + 12 * (match[4].lower() == "pm")
    return hours * 3600 + int(match[2]) * 60 + int(match[3] or 0)


def clock(time: int) -> str:
    """HH:MM, with seconds if there are any."""
    return f"{time // 3600:02}:{time // 60 % 60:02}" + (f":{time % 60:02}" if time % 60 else "")


@lru_cache(maxsize=1 << 12)
def date(text: str) -> datetime.date:
    try:
        if match := _DATE.fullmatch(text):
            return datetime.date(*map(int, match.groups()))
    except ValueError:
        pass
    raise ValueError(f"'{text}' is not a date. Write YYYYMMDD or YYYY-MM-DD.")


@lru_cache(maxsize=1 << 14)
def whole(text: str, column: str) -> int:
    if not (match := _WHOLE.fullmatch(text)):
        raise ValueError(f"{column} '{text}' is not a whole number of 0 or more.")
    return int(match[1])


@lru_cache(maxsize=1 << 8)
def code(text: str, column: str, allowed: range) -> int:
    """One of a few values. Empty means 0."""
    value = whole(text or "0", column)
    if value not in allowed:
        raise ValueError(f"{column} is '{text}'; it must be from {allowed[0]} to {allowed[-1]}.")
    return value


def number(text: str) -> float | None:
    """None if the text is not a finite number."""
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def position(lat_text: str, lon_text: str) -> tuple[float, float] | None:
    """Latitude and longitude; None if they are absent, impossible, or the 0, 0 that stands for unknown."""
    lat, lon = number(lat_text), number(lon_text)
    if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180 or lat == lon == 0:
        return None
    return lat, lon


def window(text: str) -> tuple[int, int]:
    """Seconds of "HH:MM-HH:MM". An end before the start is on the next day."""
    try:
        first, last = (seconds(part.strip()) for part in re.split("[-–]", text))
    except ValueError:
        raise ValueError("write it as HH:MM-HH:MM, such as 07:00-09:00") from None
    last += DAY * (last < first)
    if last <= first:
        raise ValueError("it must end after it starts")
    return first, last
