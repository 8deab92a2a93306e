"""Whether two formulas are the same, once another program has saved one of them."""

import re

_TOKEN = re.compile(
    r"""("(?:[^"]|"")*")"""  # text
    r"|'((?:[^']|'')*)'"  # a quoted sheet name
    r"|(?<![\w.$])((?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?)"  # a number
    r"|_xl(?:fn|ws)\.|\$|\s+|(?:(?<=\bTRUE)|(?<=\bFALSE))\(\)",
    re.IGNORECASE,
)


def canonical(formula: str) -> str:
    """One spelling for all the ways that spreadsheets write a formula.

    >>> canonical("=_xlfn.norm.s.dist('Work'!$A$1 * 1E-3, TRUE())")
    'NORM.S.DIST(WORK!A1*0.001,TRUE)'
    """
    parts = []
    end = 0
    formula = formula.removeprefix("=")
    for match in _TOKEN.finditer(formula):
        words, sheet, number = match.groups()
        parts.append(formula[end : match.start()].upper())
        parts.append(words or (sheet or "").upper() or (f"{float(number):.15g}" if number else ""))
        end = match.end()
    return "".join([*parts, formula[end:].upper()])


def same_formula(first: str, second: str) -> bool:
    return first == second or canonical(first) == canonical(second)
