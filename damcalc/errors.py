"""The errors that damcalc raises for a user's mistake. Anything else is a fault of damcalc."""


class DamcalcError(Exception):
    """A failure whose message is written for the user: it names the place and the fix."""

    exit_status = 2


class InputError(DamcalcError, ValueError):
    """A file, table or argument that cannot be used as it is."""


class RangeError(InputError):
    """A number outside its valid range. Worksheet functions show it as #NUM!."""


class OutputError(DamcalcError):
    """A result that cannot be saved where it was asked for."""


class NoResultError(DamcalcError):
    """The input was read, but nothing could be computed from it."""

    exit_status = 1


class AssumptionWarning(UserWarning):
    """An assumption made by a Python function whose result has no room for a note."""
