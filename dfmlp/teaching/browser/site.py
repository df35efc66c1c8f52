"""Gathers the files of a static site for one lab, a folder of variants, or the course."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from dfmlp.support.errors import InputError
from dfmlp.teaching.browser.assets import shared_assets
from dfmlp.teaching.browser.pages import ASSETS, INDEX, index_page, lab_page
from dfmlp.teaching.browser.program import program_files, withheld_examples
from dfmlp.teaching.grading.lab import Lab, bundled_labs, load_labs, read_lab
from dfmlp.teaching.labs.authoring import one_lab, student_files
from dfmlp.teaching.labs.contents import DIAGRAM

WHOLE_COURSE = "course"


@dataclass(frozen=True)
class Site:
    """A site's files by their paths, and what the teacher should know of it."""

    files: dict[str, bytes]
    notes: list[str]


def build_site(source: str, progress: Callable[[str], None] | None = None) -> Site:
    """Build the site of a lab, of each lab in a folder, or of the bundled course.

    Of each lab it holds only what `dfmlp lab copy` gives a student.
    """
    tell = progress or (lambda _: None)
    labs = _labs(source)
    withheld = withheld_examples(labs)
    given: list[dict[str, bytes]] = []
    for lab in labs:
        tell(f"preparing the labs ({len(given)} of {len(labs)} done)")
        given.append(student_files(lab))
    assets = shared_assets(program_files(withheld), tell)
    # In each address, so that no browser mixes the files of two builds.
    stamp = hashlib.sha256(b"".join(assets.values())).hexdigest()[:12]
    sizes = {name: len(data) for name, data in assets.items() if name.endswith(".bin")}
    files = {f"{ASSETS}/{name}": data for name, data in assets.items()}
    folders = [""] if len(labs) == 1 else [f"{_folder_name(lab)}/" for lab in labs]
    for lab, folder, own in zip(labs, folders, given, strict=True):
        files[folder + INDEX] = lab_page(lab, own, bool(folder), stamp, sizes).encode()
        files[folder + DIAGRAM] = own[DIAGRAM]
    if len(labs) > 1:
        files[INDEX] = index_page(dict(zip(folders, labs, strict=True)), stamp).encode()
    notes = [
        f"the example {path.stem} is left out of the site, since it would give a solution away."
        for path in withheld
    ]
    return Site(files, notes)


def _labs(source: str) -> Sequence[Lab]:
    if source == WHOLE_COURSE and not any(Path(source).glob("**/lab.toml")):
        return [read_lab(folder) for folder in bundled_labs().values()]
    labs = load_labs(source)
    return labs if len(labs) > 1 else [one_lab(source)]


def _folder_name(lab: Lab) -> str:
    assert lab.folder
    if lab.folder.name.casefold() in (ASSETS, INDEX):
        raise InputError(f"the site needs the name {lab.folder.name} itself. Rename {lab.folder}.")
    return lab.folder.name
