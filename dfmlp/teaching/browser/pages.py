"""Fills in the HTML of a lab's page, and of the list of a site's labs."""

from collections.abc import Mapping

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from dfmlp.teaching.browser.assets import LICENCES
from dfmlp.teaching.browser.handout import handout_html
from dfmlp.teaching.browser.npm import SOURCES
from dfmlp.teaching.grading.lab import Lab
from dfmlp.teaching.labs.contents import DIAGRAM, HANDOUT
from dfmlp.teaching.labs.public import CHECKS

ASSETS = "dfmlp"
INDEX = "index.html"

_TEMPLATES = Environment(
    loader=FileSystemLoader(SOURCES / "page"), autoescape=True, undefined=StrictUndefined
)


def lab_page(
    lab: Lab, files: Mapping[str, bytes], in_folder: bool, stamp: str, sizes: Mapping[str, int]
) -> str:
    """Return the page of a lab, which holds the student's `files`.

    `stamp` names the build, and `sizes` has the bytes of each download, for the progress bar.
    """
    assert lab.file
    texts = {name: data.decode() for name, data in files.items() if name != DIAGRAM}
    handout = handout_html(texts.pop(HANDOUT), lab.file, [DIAGRAM])
    assets = "../" * in_folder + ASSETS
    data = {
        "file": lab.file,
        "variant": lab.variant,
        "fixed": {CHECKS: texts.pop(CHECKS)},
        "starters": texts,
        "assets": assets,
        "stamp": stamp,
        "sizes": sizes,
    }
    return _TEMPLATES.get_template("lab.html").render(
        title=lab.title, handout=handout, lab=data, in_folder=in_folder, licences=LICENCES
    )


def index_page(labs: Mapping[str, Lab], stamp: str) -> str:
    """Return the list of labs, given by their folders. Variants are listed by the folder's name."""
    titles = {folder: lab.title for folder, lab in labs.items()}
    distinct = set(titles.values())
    if len(distinct) < len(titles):
        shared = len(distinct) == 1
        titles = {f: f.rstrip("/") + ("" if shared else f": {t}") for f, t in titles.items()}
    return _TEMPLATES.get_template("index.html").render(
        title=distinct.pop() if len(distinct) == 1 else "Labs",
        labs=titles,
        assets=ASSETS,
        stamp=stamp,
        licences=LICENCES,
    )
