"""Reads the many spellings of a language code."""
from __future__ import annotations

import re
from typing import NamedTuple

from .hooks import ytdlp

# The library codes of ISO 639-2, withdrawn codes, and country codes that are often written for a language.
ALIASES = {
    'alb': 'sq', 'arm': 'hy', 'baq': 'eu', 'bur': 'my', 'chi': 'zh', 'cze': 'cs', 'dut': 'nl', 'fre': 'fr',
    'geo': 'ka', 'ger': 'de', 'gre': 'el', 'ice': 'is', 'mac': 'mk', 'mao': 'mi', 'may': 'ms', 'per': 'fa',
    'rum': 'ro', 'slo': 'sk', 'tib': 'bo', 'wel': 'cy',
    'iw': 'he', 'in': 'id', 'ji': 'yi', 'jw': 'jv', 'mo': 'ro', 'nb': 'no', 'fil': 'tl', 'cmn': 'zh',
    'cn': 'zh', 'cz': 'cs', 'dk': 'da', 'gr': 'el', 'jp': 'ja', 'ua': 'uk',
}
CHINESE_SCRIPTS = {'cn': 'hans', 'sg': 'hans', 'tw': 'hant', 'hk': 'hant', 'mo': 'hant'}
# Sites mark automatic captions among the uploader's with these, as in `ai-zh` and `en-x-autogen`.
AUTOMATIC_MARKS = {'ai', 'auto', 'autogen', 'asr'}


class Language(NamedTuple):
    base: str
    # Script, region and whatever else follows the base.
    variant: frozenset[str]
    is_marked_automatic: bool


def parse_language(code: str, names: dict[str, str]) -> Language:
    """`names` gives the codes of languages that a site spells out, as `english`."""
    words = re.findall(r'[^\s_.,()\[\]-]+', code.lower())
    base, *rest = [word for word in words if word not in AUTOMATIC_MARKS] or ['']
    base = names.get(base, base)
    if len(base) == 3:
        base = ytdlp('utils').ISO639Utils.long2short(base) or base
    base = ALIASES.get(base, base)
    variant = set(rest)
    if base == 'zh' and not variant & {'hans', 'hant'}:
        variant |= {CHINESE_SCRIPTS[word] for word in rest if word in CHINESE_SCRIPTS}
    return Language(base, frozenset(variant), not AUTOMATIC_MARKS.isdisjoint(words))
