"""The workbooks that damcalc offers with no input: the papers' tables, and sheets to fill in."""

from importlib import import_module
from typing import NamedTuple

from damcalc.workbooks.kit import Book


class Template(NamedTuple):
    file_name: str
    module: str
    """Of this package. Its `template()` gives the book."""
    purpose: str

    def book(self) -> Book:
        book: Book = import_module(f"damcalc.workbooks.{self.module}").template()
        return book


TEMPLATES = (
    Template(
        "lin_adams_tables.xlsx", "papers", "Lin and Adams' tables and figures, beside the printed values"
    ),
    Template("hclpf_factor_sheet.xlsx", "margin", "The EPRI factor sheet, holding Table 3.1"),
    Template("blank_ranking.xlsx", "ranking", "A ranking to type dams into"),
    Template("cloud_analysis.xlsx", "cloud", "A cloud analysis of synthetic example data"),
    Template("worksheet_functions.xlsx", "showcase", "An example of each of the add-in's functions"),
    Template("lambda_functions.xlsx", "lambdas", "Functions as named LAMBDAs, which need no add-in"),
)
