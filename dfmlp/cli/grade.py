"""The `grade` command."""

from pathlib import Path
from typing import Any

import click

from dfmlp.cli.cluster import with_cluster
from dfmlp.cli.options import force_option, json_option, time_limit_option, worker_options
from dfmlp.cli.output import print_json, text_width
from dfmlp.cli.progress import terminal_progress
from dfmlp.support.files.saving import refuse_existing
from dfmlp.teaching.gradebook import batch
from dfmlp.teaching.gradebook.marking_sheet import read_marking_sheet
from dfmlp.teaching.grading.lab import REVEAL, load_labs


@click.command()
@click.argument("lab")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("-o", "--output", type=Path, metavar="FOLDER", help="Save feedback and a gradebook.")
@force_option
@click.option(
    "--roster",
    type=Path,
    metavar="FILE",
    help="The students: a list, Moodle's grading worksheet or Canvas's gradebook export.",
)
@click.option("--column", metavar="NAME", help="The assignment in Canvas's export.")
@click.option(
    "--depth",
    type=click.IntRange(min=1),
    metavar="N",
    help="How many levels down the students are, if the layout is ambiguous.",
)
@click.option("--reveal", type=click.Choice(REVEAL), help="How much feedback gives away.")
@worker_options
@time_limit_option
@json_option
def grade(
    lab: str,
    files: tuple[str, ...],
    output: Path | None,
    force: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Grade clause files, folders or a zip against a lab or a model.

    To grade again, add --force. What you typed in the folder's marking.csv is kept, and counts.

    Example: dfmlp grade lab2 submissions.zip -o marks
    """
    if output:
        refuse_existing(output, force)
        if force:  # a slip in the sheet is better told before the class is graded
            read_marking_sheet(output, load_labs(lab)[0])
    with terminal_progress() as progress, with_cluster(options) as chosen:
        grades = batch.grade(lab, *files, progress=progress, **chosen)
    if output:
        grades = grades.save(output, force=force)
    if as_json:
        print_json(grades.to_dict())
    else:
        click.echo(grades.to_text(width=text_width()))
