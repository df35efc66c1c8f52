"""The `lab web` command."""

from contextlib import ExitStack, suppress
from pathlib import Path

import click

from dfmlp.cli.options import force_option, json_option
from dfmlp.cli.output import print_json
from dfmlp.cli.progress import terminal_progress
from dfmlp.support.errors import InputError
from dfmlp.support.files.saving import refuse_existing, save_folder
from dfmlp.support.results.printable import JSON_FORMAT


@click.command()
@click.argument("source", metavar="LAB")
@click.argument("folder", type=Path)
@click.option("--serve", is_flag=True, help="Then show the site on this computer, until Ctrl-C.")
@click.option(
    "--port", type=click.IntRange(0, 65535), metavar="N", help="For --serve.  [default: 8000]"
)
@force_option
@json_option
def web(
    source: str, folder: Path, serve: bool, port: int | None, force: bool, as_json: bool
) -> None:
    """Build a static site in which students do a lab, with nothing to install.

    LAB may also be a folder of variants, or `course` for all the labs.

    Example: dfmlp lab web lab2 site --serve
    """
    # Imported here, since `lab check` runs in the page, which lacks what these need.
    from dfmlp.teaching.browser.server import HOST, open_server
    from dfmlp.teaching.browser.site import build_site

    if port is not None and not serve:
        raise InputError("--port is for --serve. Add that, or leave --port out.")
    refuse_existing(folder, force)
    _refuse_solutions(folder)
    with ExitStack() as stack:
        server = stack.enter_context(open_server(folder, port)) if serve else None
        with terminal_progress() as progress:
            site = build_site(source, progress)
        save_folder(folder, site.files, force)
        address = server and f"http://{HOST}:{server.server_port}/"
        if as_json:
            files = [str(folder / name) for name in site.files]
            print_json({"format": JSON_FORMAT, "files": files, "notes": site.notes, "url": address})
        else:
            megabytes = sum(map(len, site.files.values())) / 1e6
            click.echo(f"Wrote {folder} ({megabytes:.0f} MB). Copy all of it to any web server.")
            for note in site.notes:
                click.echo(f"Note: {note}")
        if server:
            click.echo(f"Open {address} on this computer. Ctrl-C stops.", err=as_json)
            with suppress(KeyboardInterrupt):
                server.serve_forever()


def _refuse_solutions(folder: Path) -> None:
    """--force keeps a folder's other files, and those would be published with the site."""
    with suppress(OSError):
        for found in folder.rglob("lab.toml"):
            raise InputError(
                f"{folder} holds a lab with its solution, in {found.parent}. "
                "Build the site in a folder of its own."
            )
