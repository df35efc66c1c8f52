"""Builds a Gradescope autograder, and is the program that it runs.

Gradescope unpacks the zip into /autograder/source, runs setup.sh once, and copies run_autograder to
/autograder. For each student it writes submission/ and submission_metadata.json there, and reads
results/results.json.
"""

import io
import json
import sys
import zipfile
from importlib.metadata import requires
from pathlib import Path

from dfmlp.dfm.analyses.loading import Source
from dfmlp.dfm.formats.toml_writer import toml_text
from dfmlp.dfm.prolog.generator import generate
from dfmlp.support.files.text import decoded
from dfmlp.support.inputs.places import Place
from dfmlp.support.installation import PACKAGE, PROLOG
from dfmlp.teaching.gradebook.batch import mark_all
from dfmlp.teaching.gradebook.hand_ins import only_submission
from dfmlp.teaching.gradebook.own_variant import Variants, owner_of
from dfmlp.teaching.gradebook.people import Person
from dfmlp.teaching.grading.lab import LAB_FILE, MODEL_FILE, SOLUTION, load_labs
from dfmlp.teaching.grading.marks import Submission
from dfmlp.teaching.grading.reference import reference_of
from dfmlp.teaching.labs.authoring import student_setting
from dfmlp.teaching.labs.contents import clause_file

_SETTINGS = "settings.json"
_LONGEST_ANSWER = 20_000  # characters

_SETUP = """\
#!/usr/bin/env bash
set -euo pipefail
cd "$(dirname "$0")"
export DEBIAN_FRONTEND=noninteractive
install() { apt-get install -y --no-install-recommends "$@"; }
apt-get update

# Ubuntu 22.04, the default image, has Python 3.10 and SWI-Prolog 8.4 unless asked for more.
python=python3
install python3 python3-venv
if ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    install python3.11 python3.11-venv
    python=python3.11
fi
if [[ $(apt-cache policy swi-prolog-nox) == *"Candidate: 8"* ]]; then
    install software-properties-common gpg-agent
    add-apt-repository -y ppa:swi-prolog/stable
fi
install swi-prolog-nox
"$python" -m venv venv
venv/bin/python -m pip install --quiet -r requirements.txt

# The build fails here, and not on the day, unless the solution earns full marks.
venv/bin/python -m dfmlp.teaching.labs.gradescope --self-test
"""

_RUN = """\
#!/usr/bin/env bash
cd "$(dirname "$0")" || exit
root=$PWD
mkdir -p results
echo '{"score": 0, "output": "The grader stopped. Tell your teacher.", "output_format": "text"}' \\
    > results/results.json
cd source && venv/bin/python -m dfmlp.teaching.labs.gradescope "$root"
"""


def autograder_zip(source: Source, reveal: str | None = None) -> bytes:
    """Return the zip. It holds the lab and this very dfmlp, so it marks as `dfmlp grade` does.

    Students can hand in again after reading the feedback, so unless `reveal` says otherwise it
    gives hints at the most.
    """
    labs = load_labs(source)
    first = labs[0]
    needs = [line for line in requires("dfmlp") or [] if "extra ==" not in line]
    files = {"requirements.txt": "\n".join([*needs, ""]).encode()}
    for number, lab in enumerate(labs):
        files[f"lab/{number}/{MODEL_FILE}"] = toml_text(lab.model).encode()
        settings = (lab.folder / LAB_FILE).read_bytes() if lab.folder else b""
        if len(labs) > 1 and not lab.student:  # it was known by its folder's name
            text = decoded(settings, Place(LAB_FILE))
            settings = (student_setting(owner_of(lab)) + text).encode()
        files[f"lab/{number}/{LAB_FILE}"] = settings
    reveal = reveal or ("marks" if first.reveal == "marks" else "hints")
    files[_SETTINGS] = json.dumps({"file": first.file, "reveal": reveal}).encode()
    solution = clause_file(reference_of(first), True) if first.folder else generate(first.model)
    files[f"self-test/{first.file or SOLUTION}"] = solution.encode()
    for folder, inside in ((PACKAGE, "dfmlp"), (PROLOG, "dfmlp/prolog")):
        for path in sorted(folder.rglob("*")):
            parts = path.relative_to(folder).parts
            if path.is_file() and not {"__pycache__", "course"} & set(parts):
                files["/".join([inside, *parts])] = path.read_bytes()
    scripts = {"setup.sh": _SETUP.encode(), "run_autograder": _RUN.encode()}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in (scripts | files).items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 3  # Unix, so that the modes count even if Windows made the zip
            entry.external_attr = (0o100755 if name in scripts else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _submitters(root: Path) -> list[Person]:
    """Return who Gradescope says handed the work in. Its own `id` is on no roster."""
    try:
        users = json.loads((root / "submission_metadata.json").read_bytes())["users"]
    except (OSError, ValueError, KeyError):
        return []
    return [
        Person(user.get("name") or "", tuple(str(user[k]) for k in ("email", "sid") if user.get(k)))
        for user in users
    ]


def _results(graded: Submission, for_teacher: str) -> dict[str, object]:
    """Return the content of results.json. A test with no score is there to be read."""
    tests: list[dict[str, object]] = [
        {"name": m.item, "score": m.score, "max_score": m.max_score, "output": str(m)}
        for m in graded.marks
    ]
    for each in graded.written:
        output = f"{each}\n\n{each.answer[:_LONGEST_ANSWER]}".strip()
        status = "passed" if each.answer else "failed"
        tests.append({"name": f"{each.item} (written)", "status": status, "output": output})
    if for_teacher:
        shown = {"status": "failed", "visibility": "hidden"}
        tests.append({"name": "For the teacher", "output": f"This student {for_teacher}", **shown})
    if graded.unchecked:
        output = (
            f"A limit stopped the check of: {', '.join(graded.unchecked)}. Look for a loop and "
            "hand in again, or ask your teacher to mark these."
        )
        tests.insert(0, {"name": "Not graded in full", "status": "failed", "output": output})
    return {
        "score": graded.score,
        "output": "\n".join(graded.remarks),
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
        "tests": tests,
    }


def main(argument: str) -> None:
    """Grade ROOT/submission, or with --self-test the solution. Run it in the unpacked zip."""
    is_test = argument == "--self-test"
    settings, labs = json.loads(Path(_SETTINGS).read_bytes()), load_labs("lab")
    folder = Path("self-test") if is_test else Path(argument, "submission")
    hand_in = only_submission(folder, settings["file"])
    choice = Variants(labs).choose(hand_in, [] if is_test else _submitters(Path(argument)))
    (graded,) = mark_all(labs[0], [hand_in], [choice], settings["reveal"])
    if is_test:
        sys.exit(0 if graded.score == graded.max_score else str(graded))
    results = _results(graded, choice.note)
    draft = Path(argument, "results", "draft.json")
    draft.write_text(json.dumps(results), encoding="ascii")
    draft.replace(draft.with_name("results.json"))


if __name__ == "__main__":
    main(sys.argv[1])
