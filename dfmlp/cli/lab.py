"""The commands under `lab`.

Those for teachers import their modules when they run, since `lab check` must work in a browser.
"""

from collections.abc import Sequence
from pathlib import Path

import click

from dfmlp.cli.lab_web import web
from dfmlp.cli.options import force_option, json_option, time_limit_option
from dfmlp.cli.output import print_json, report_written
from dfmlp.support.errors import InputError
from dfmlp.support.files.saving import refuse_existing, save_file, save_folder
from dfmlp.support.results.printable import JSON_FORMAT
from dfmlp.teaching.grading.lab import LAB_FILE, REVEAL, bundled_labs, load_labs, read_lab
from dfmlp.teaching.labs.public import run_public_checks

_lab = click.argument("source", metavar="LAB")
_folder = click.argument("folder", type=Path)


@click.group()
def lab() -> None:
    """Hand out, check, make and vary labs.

    A LAB is a lab's folder, or the name of one in the course.

    Example: dfmlp lab copy lab1 lab1
    """


@lab.command("list")
@json_option
def list_labs(as_json: bool) -> None:
    """List the labs of the course.

    Example: dfmlp lab list
    """
    titles = {name: read_lab(folder).title for name, folder in bundled_labs().items()}
    if as_json:
        print_json({"format": JSON_FORMAT, "labs": titles})
    else:
        click.echo("\n".join(f"{name}  {title}" for name, title in titles.items()))


@lab.command()
@_lab
@_folder
@click.option("--teacher", is_flag=True, help="Copy the whole lab, with its solution, to adapt it.")
@force_option
@json_option
def copy(source: str, folder: Path, teacher: bool, force: bool, as_json: bool) -> None:
    """Copy a lab's student files, without its solution.

    Example: dfmlp lab copy lab1 lab1
    """
    from dfmlp.teaching.labs import authoring

    labs = load_labs(source)
    files: dict[str, bytes] = {}
    for each in labs if len(labs) > 1 else [authoring.one_lab(source)]:
        assert each.folder
        inside = f"{each.folder.name}/" * (len(labs) > 1)
        name = (folder / inside).resolve().name
        own = authoring.teacher_files(each, name) if teacher else authoring.student_files(each)
        files |= {inside + file: data for file, data in own.items()}
    _save(folder, files, force, as_json)


@lab.command()
@click.argument("folder", type=Path, default=".")
@time_limit_option
@json_option
def check(folder: Path, time_limit: float | None, as_json: bool) -> None:
    """Run the public checks, in a folder that `lab copy` made.

    Example: dfmlp lab check lab1
    """
    file, problems, notes = run_public_checks(folder, time_limit)
    for note in notes if problems or not as_json else ():
        click.echo(f"Note: {note}", err=bool(problems))
    if problems:
        raise InputError(*problems)
    if as_json:
        print_json({"format": JSON_FORMAT, "file": file, "problems": [], "notes": notes})
    else:
        click.echo(
            f"{file} passes the public checks. They try a few runs, and the form of each answer. "
            "The grader tries everything."
        )


@lab.command()
@click.argument("model")
@_folder
@force_option
@json_option
def new(model: str, folder: Path, force: bool, as_json: bool) -> None:
    """Make a lab from any model.

    Example: dfmlp lab new feedwater my-lab
    """
    from dfmlp.teaching.labs import authoring

    refuse_existing(folder, force)
    files, notes = authoring.new_lab(model, folder.resolve().name)
    _save(folder, files, force, as_json, notes)


@lab.command()
@_folder
@json_option
def build(folder: Path, as_json: bool) -> None:
    """Rewrite a lab's starter, solution, diagram and handout tables after an edit.

    Example: dfmlp lab build my-lab
    """
    from dfmlp.teaching.labs import authoring

    if not (folder / LAB_FILE).is_file():
        raise InputError(f"{folder} has no {LAB_FILE}. `dfmlp lab new` makes a lab.")
    _save(folder, authoring.rebuilt(read_lab(folder)), True, as_json)


@lab.command()
@_lab
@_folder
@click.option(
    "--seed", required=True, metavar="TEXT", help="Any secret text. It decides the variant."
)
@click.option(
    "--students", type=Path, metavar="FILE", help="A roster, as for `grade`: a variant for each."
)
@force_option
@json_option
def vary(
    source: str, folder: Path, seed: str, students: Path | None, force: bool, as_json: bool
) -> None:
    """Make a variant of a lab with other numbers or tables.

    Example: dfmlp lab vary lab2 autumn --seed secret
    """
    from dfmlp.teaching.gradebook.roster_files import read_roster
    from dfmlp.teaching.labs import authoring

    original = authoring.one_lab(source)
    refuse_existing(folder, force)
    if students is None:
        files = authoring.variant(original, seed)
    else:
        files = authoring.variants(original, seed, read_roster(students))
    _save(folder, files, force, as_json)


@lab.command()
@_lab
@click.argument("output", metavar="ZIP", type=Path)
@click.option(
    "--reveal", type=click.Choice(REVEAL), help="How much feedback gives away; hints by default."
)
@force_option
@json_option
def gradescope(source: str, output: Path, reveal: str | None, force: bool, as_json: bool) -> None:
    """Build a Gradescope autograder.

    Example: dfmlp lab gradescope lab2 autograder.zip
    """
    from dfmlp.teaching.labs.gradescope import autograder_zip

    save_file(output, autograder_zip(source, reveal), force)
    report_written([output], as_json)


lab.add_command(web)


def _save(
    folder: Path, files: dict[str, bytes], force: bool, as_json: bool, notes: Sequence[str] = ()
) -> None:
    save_folder(folder, files, force)
    report_written([folder / name for name in files], as_json, notes)
