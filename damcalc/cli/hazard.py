"""damcalc hazard"""

import math
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from damcalc.cli import options, terminal
from damcalc.errors import NoResultError, OutputError
from damcalc.studies.hazard_service.query import DEFAULT_MODEL, DEFAULT_VS30, MODELS, Point, Query
from damcalc.writers.atomic import check_output

if TYPE_CHECKING:
    from damcalc.studies.hazard_service.fetching import Pace
    from damcalc.studies.hazard_service.journal import Journal
    from damcalc.studies.hazard_service.service import Service

DEFAULT_URL = "https://www.earthquakescanada.nrcan.gc.ca/api/canshm/graphql"
_SECONDS_A_POINT = 0.25
_SECONDS_BETWEEN_REPORTS = 10
_INTERRUPTED = 130


def _service(text: str, **more: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="The service", **more)


def command(
    dams: Annotated[Path, typer.Argument(metavar="DAMS", help="The inventory, with coordinates.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .csv file; DAMS_hazard.csv if not given.")
    ] = None,
    model: Annotated[str, typer.Option(help=f"The hazard model: {' or '.join(MODELS)}.")] = DEFAULT_MODEL,
    vs30: Annotated[
        float | None, typer.Option(help=f"The ground's Vs30, 140 to 3000 m/s; {DEFAULT_VS30:g} if not given.")
    ] = None,
    site_class: Annotated[str | None, typer.Option(help="A site class, A to E, in place of --vs30.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Print the requests, and send nothing.")] = False,
    column: options.Column = None,
    sheet: options.Sheet = None,
    url: Annotated[
        str, _service("Its address.", envvar="DAMCALC_HAZARD_URL", show_default="that of NRCan")
    ] = DEFAULT_URL,
    batch: Annotated[int, _service("Points in one request.", min=1, max=25)] = 25,
    pause: Annotated[float, _service("Seconds between requests.", min=0, max=600)] = 1.0,
    timeout: Annotated[float, _service("Seconds to wait for a reply.", min=0.1, max=3600)] = 60.0,
    retries: Annotated[int, _service("More tries after a failed request.", min=0, max=100)] = 5,
) -> None:
    """Get each dam's PGA curve from Natural Resources Canada, as a hazard file for `rank`.

    The only command that uses the network. It sends coordinates, and no names or ids.

    If it is interrupted, the same command carries on where it stopped.
    """
    from damcalc.readers.inventory import read_inventory
    from damcalc.studies.hazard_service.fetching import Pace
    from damcalc.studies.hazard_service.journal import Journal
    from damcalc.studies.hazard_service.service import Service
    from damcalc.studies.hazard_service.sites import Sites
    from damcalc.writers.tables import write_csv

    query, service, pace = (
        Query.settle(model, vs30, site_class),
        Service(url, timeout),
        Pace(batch, pause, retries),
    )
    pace.check(service)
    output = output or _default_output(dams)
    check_output(output, (".csv",), (dams,))
    inventory = read_inventory(
        dams, None, options.read_options(column=column, sheet=sheet), need="coordinates"
    )
    terminal.reading(inventory.columns, inventory.remarks)
    default = " (the default; see --vs30 and --site-class)" if vs30 is None and site_class is None else ""
    terminal.note(f"Model {query.model}, {query.ground_in_words}{default}")

    sites, journal = Sites.of(inventory), Journal(output, query, url)
    points = _still_wanted(sites.points, journal)
    if points:
        _say_what_is_sent(points, service, pace, "Would send" if dry_run else "Sending")
    if dry_run:
        for start in range(0, len(points), batch):
            terminal.result(query.text(points[start : start + batch]))
        terminal.note("Nothing was sent.")
        return
    failed = _fetch(points, query, service, pace, journal) if points else {}

    table, notes = sites.table(query, url, journal.answers, failed)
    found = int((~notes.blocked).sum())
    terminal.result(f"{found:,} of {len(inventory):,} dams have a hazard curve")
    terminal.summarise(notes, "No hazard")
    if found:
        write_csv(table, output)
        terminal.note(f'Wrote {output}. Next:\n  damcalc rank "{dams}" --hazard "{output}" -o ranking.xlsx')
    if failed:
        raise NoResultError(
            f"The service failed on {_count(len(failed), 'point')} ({next(iter(failed.values()))}). "
            "The same command asks again for those alone."
        )
    journal.remove()
    if not found:
        raise NoResultError("No dam has hazard, so no file was written. The reasons are above.")


def _default_output(dams: Path) -> Path:
    """Nobody asked for this name, so a file that has it is replaced only by the run that it is part of."""
    from damcalc.studies.hazard_service.journal import journal_path

    output = Path(f"{Path(dams.name.removesuffix('.gz')).stem}_hazard.csv")
    if output.exists() and not journal_path(output).exists():
        raise OutputError(f'{output} exists. Give -o "{output}" to replace it, or -o with another name.')
    return output


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _still_wanted(points: list[Point], journal: "Journal") -> list[Point]:
    wanted = [point for point in points if point not in journal.answers]
    if kept := len(points) - len(wanted):
        terminal.note(f"Resuming: {kept:,} of {_count(len(points), 'point')} are in {journal.path}")
    if journal.passed_over:
        terminal.note(f"{journal.path} has answers for another model, ground or address, which are not used")
    return wanted


def _say_what_is_sent(points: list[Point], service: "Service", pace: "Pace", verb: str) -> None:
    requests = math.ceil(len(points) / pace.batch)
    minutes = (len(points) * _SECONDS_A_POINT + requests * pace.pause) / 60
    plain = "" if service.is_encrypted or service.is_local else " (not encrypted)"
    terminal.note(
        f"{verb} to {service.url}{plain}:\n"
        f"  the coordinates of {_count(len(points), 'point')}, rounded to about 100 m, with the model and "
        "the ground;\n  no names, ids or other columns.\n"
        f"  {_count(requests, 'request')}, about {_count(math.ceil(minutes), 'minute')}"
    )


def _fetch(
    points: list[Point], query: Query, service: "Service", pace: "Pace", journal: "Journal"
) -> dict[Point, str]:
    """Put each answer in the journal as it comes. Returns the points that failed, with the reasons."""
    from damcalc.studies.hazard_service.fetching import fetch

    failed: dict[Point, str] = {}
    done, reported = 0, -math.inf
    journal.start()
    try:
        with terminal.progress("Fetching hazard", len(points)) as advance:
            for curves, given_up in fetch(points, query, service, pace, terminal.note):
                journal.add(curves)
                failed |= given_up
                advance(step := len(curves) + len(given_up))
                done += step
                # A log has no bar to watch.
                if not sys.stderr.isatty() and time.monotonic() > reported + _SECONDS_BETWEEN_REPORTS:
                    terminal.note(f"{done:,} of {_count(len(points), 'point')} done")
                    reported = time.monotonic()
    except NoResultError as error:
        raise NoResultError(f"{error} {_what_is_kept(journal)}") from None
    except KeyboardInterrupt:
        terminal.note(f"Interrupted. {_what_is_kept(journal)}")
        raise typer.Exit(_INTERRUPTED) from None
    finally:
        if not journal.answers and not journal.passed_over:
            journal.remove()
    return failed


def _what_is_kept(journal: "Journal") -> str:
    if not journal.answers:
        return "Nothing was fetched."
    return (
        f"{journal.path} keeps the answers for {_count(len(journal.answers), 'point')}; "
        "the same command carries on from there."
    )
