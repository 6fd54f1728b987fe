"""How often small tables in legacy encodings come back as typed, beside charset-normalizer alone."""

import charset_normalizer
from babel import Locale  # JupyterLab depends on it
from numpy.random import default_rng

from bathtub.data.reading.decoding import as_text
from measure import figure

LANGUAGES = {
    "cp1251": ("ru", "uk", "bg"),
    "gbk": ("zh",),
    "cp932": ("ja",),
    "cp949": ("ko",),
    "cp1252": ("de", "fr", "es", "pt", "it", "sv", "da", "fi", "nl"),
    "cp1250": ("pl", "cs", "hu"),
    "cp950": ("zh_Hant",),
}
TABLES = 300


def names(language, encoding):
    """The names of countries, languages and units from the Unicode CLDR, where they go beyond ASCII."""
    locale = Locale.parse(language)
    units = [unit["long"] for unit in locale.unit_display_names.values() if "long" in unit]
    every_name = {*locale.territories.values(), *locale.languages.values(), *units}
    writable = [name for name in every_name if name.encode(encoding, "replace").decode(encoding) == name]
    return sorted(name for name in writable if not name.isascii())


def main():
    generator = default_rng(0)
    for encoding, languages in LANGUAGES.items():
        pools = [names(language, encoding) for language in languages]
        for distinct in (1, 2, 4):
            right = 0
            peer_right = 0
            unwarned = 0
            for table in range(TABLES):
                labels = generator.choice(pools[table % len(pools)], distinct, replace=False)
                text = "unit,age\n" + "".join(f"{label},1\n" for label in labels)
                content = text.encode(encoding)
                warnings = []
                is_right = as_text(content, None, [], warnings) == text
                right += is_right
                unwarned += not is_right and not warnings
                peer_right += str(charset_normalizer.from_bytes(content).best()) == text
            beside = f"peer {100 * peer_right / TABLES:.0f}; wrong unwarned {100 * unwarned / TABLES:.1f}"
            figure(f"% as typed, {encoding}, labels: {distinct} ({beside})", 100 * right / TABLES)
