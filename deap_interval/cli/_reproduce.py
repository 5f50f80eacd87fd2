"""`deap-interval reproduce`."""

from pathlib import Path
from typing import Any

import click

from deap_interval.cli._report import show
from deap_interval.cli._study import finish, run_progress, running_options


@click.command()
@click.argument("items", nargs=-1, required=True)
@running_options
@click.option("--runs", default=30, show_default=True, help="Runs of each algorithm on a problem.")
@click.option("--problems", multiple=True, metavar="NAMES", help="Only these, as IWFG4,IDTLZ2.")
@click.option("--generations", default=900, show_default=True, help="The length of a run.")
@click.option("--test", default="signed-rank", show_default=True, help="signed-rank or rank-sum.")
def reproduce(items: tuple[str, ...], out: Path, **options: Any) -> None:
    """Repeat the paper's experiments and check its claims.

    ITEMS are tables (1 to 12), figures (fig3 to fig7), ranges such as 9-11, or all.
    """
    from deap_interval import experiments

    with run_progress() as update:
        content = experiments.reproduce(items, out, progress=update, **options)
    show(content.tables, content.notes)
    click.echo(f"Wrote the tables, figures and claims to {content.folder}")
    finish(content.execution)
