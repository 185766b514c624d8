"""`naliv accept`."""

from pathlib import Path
from typing import Annotated

import typer

from controller.errors import InputError
from tools.cli.options import Jobs


def accept(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SCENARIO]...", help="Files, folders or shipped names. Without any: the shipped set."),
    ] = None,
    junit: Annotated[Path | None, typer.Option(metavar="F", help="Write JUnit XML here.")] = None,
    pdf: Annotated[Path | None, typer.Option(metavar="F", help="Write the factory acceptance report here.")] = None,
    station: Annotated[
        Path | None, typer.Option(metavar="STATION.toml", help="Simulate this station, in place of each scenario's.")
    ] = None,
    wire: Annotated[bool, typer.Option("--wire", help="Run in real time, over sockets.")] = False,
    jobs: Jobs = None,
    only_list: Annotated[bool, typer.Option("--list", help="List the scenarios' files, and play none.")] = False,
) -> None:
    """Play acceptance scenarios against a simulated plant. The exit status is 1 if one fails."""
    from controller.config.load import load_config
    from tools.accept import report, script, suite
    from tools.stages.stage import NO_LOGINS
    from tools.summary import printable

    scenarios = [script.read(path) for path in script.find(names or [])]
    if only_list:
        print("\n".join(printable(f"{scenario.path}: {scenario.title}") for scenario in scenarios))
        return
    for scenario in scenarios:
        scenario.station = station or scenario.station
    if station:
        load_config(station, NO_LOGINS)
    for path in filter(None, (junit, pdf)):
        if path.is_dir() or not path.parent.is_dir() or path.suffix in (script.SUFFIX, ".toml"):
            raise InputError(f"{path}: a report cannot be written here")
    outcomes = []
    for outcome in suite.play_all(scenarios, wire, jobs):
        outcomes.append(outcome)
        lines = [f"{outcome.verdict.upper():<8}{outcome.scenario.name}: {outcome.scenario.title}"]
        lines += [f"        {line}" for line in outcome.message.splitlines()]
        print("\n".join(map(printable, lines)), flush=True)
    print(report.tally(outcomes))
    try:
        if junit:
            junit.write_bytes(report.junit(outcomes))
        if pdf:
            pdf.write_bytes(report.pdf(outcomes, wire))
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from error
    raise typer.Exit(any(outcome.verdict in ("fail", "error") for outcome in outcomes))
