"""From the plain text that the commands print to Markdown with mathematics."""

import re
from itertools import groupby

# A word runs to the next space that is outside brackets.
_GROUP = r"\((?:[^()]|\([^()]*\))*\)"
_WORD = re.compile(rf"`.*?`\S*|(?:{_GROUP}|\[[^][]*\]|\{{[^{{}}]*\}}|\S)+")
_SYMBOL = re.compile(r"[=≤≥<>+−^_|·∩∈⊆εδβμℓ₂]|F0|T/|^(Pr)?\[|^len\(|^\d?[b-zLTVX][.,;:]?$")
_OPERAND = re.compile(r"(?:log|thresh|[\d⁶]+(?:[.,/]\d+)*)[.,;:]?")  # Only beside a symbol.
_TEX = [
    (r"(?<!_)\{(.*?)\}", r"\\{\1\\}"),
    (r"\^\(((?:[^()]|\([^()]*\))*)\)", r"^{\1}"),
    (r"\^(-?\w)", r"^{\1}"),
    (r"(?<![a-z])([ab])q\b", r"\1 q"),  # A product, not a word.
    (r"(?<![A-Za-z])(Pr|log|ln|max|min)(?![a-z])", r"\\\1 "),
    (r"( ?(?<![\\A-Za-z])(?:[A-Za-z][a-z]+,? ?)+)", r"\\text{\1}"),
    (r"(\d),(\d{3})", r"\1{,}\2"),
    ("F0", "F_0"),
    ("₂", "_2"),
    ("²", "^2"),
    ("⁶", "^6"),
    ("Σ", r"\\sum"),
    (r"\|(.*?)\|", r"\\lvert \1\\rvert "),
]


def formula(text):
    """A formula in the notation of a terminal, as inline mathematics."""
    for pattern, replacement in _TEX:
        text = re.sub(pattern, replacement, text)
    return f"${text.strip()}$"


def prose(text):
    """Plain prose as Markdown, with each formula in it set as mathematics."""

    def may_be_math(word):
        return word[0] != "`" and bool(_SYMBOL.search(word) or _OPERAND.fullmatch(word))

    def phrase(words, is_math):
        joined = " ".join(words)
        if not (is_math and any(map(_SYMBOL.search, words))):
            return re.sub(r"(`.*?`)|([*_<\[\]])", lambda hit: hit[1] or "\\" + hit[2], joined)
        # Punctuation between two formulas, or after a line's number, is prose.
        for i, word in enumerate(words[:-1], 1):
            if word[-1] in ".,;:":
                return f"{phrase(words[:i], True)} {phrase(words[i:], True)}"
        bare = joined.rstrip(".,;:")
        return formula(bare) + joined.removeprefix(bare)

    runs = groupby(_WORD.findall(text), may_be_math)
    return " ".join(phrase(list(words), is_math) for is_math, words in runs)
