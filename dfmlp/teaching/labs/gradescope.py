"""Builds a Gradescope autograder, and is the program that it runs.

Gradescope unpacks the zip into /autograder/source, runs setup.sh once, and copies run_autograder to
/autograder. For each student it fills submission/ there, and reads results/results.json.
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
from dfmlp.support.installation import PACKAGE, PROLOG
from dfmlp.teaching.grading.batch import grade_handed
from dfmlp.teaching.grading.lab import LAB_FILE, MODEL_FILE, load_labs
from dfmlp.teaching.grading.reference import reference_of
from dfmlp.teaching.grading.submissions import only_submission
from dfmlp.teaching.labs.contents import SOLUTION, built_files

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
if apt-cache policy swi-prolog-nox | grep -q 'Candidate: 8'; then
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


def autograder_zip(source: Source) -> bytes:
    """It holds the lab and this very dfmlp, so the marks are those of `dfmlp grade`."""
    labs = load_labs(source)
    needs = [line for line in requires("dfmlp") or [] if "extra ==" not in line]
    files = {"requirements.txt": "\n".join([*needs, ""]).encode()}
    for number, lab in enumerate(labs):
        files[f"lab/{number}/{MODEL_FILE}"] = toml_text(lab.model).encode()
        settings = (lab.folder / LAB_FILE).read_bytes() if lab.folder else b""
        files[f"lab/{number}/{LAB_FILE}"] = settings
    files["expected-name.txt"] = (labs[0].file or "").encode()
    solution = (
        built_files(reference_of(labs[0]), "")[SOLUTION]
        if labs[0].folder
        else generate(labs[0].model).encode()
    )
    files[f"self-test/{labs[0].file or SOLUTION}"] = solution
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


def main(argument: str) -> None:
    """Grade ROOT/submission. The working folder is the unpacked zip."""
    folder = Path("self-test") if argument == "--self-test" else Path(argument, "submission")
    expected = Path("expected-name.txt").read_text(encoding="utf-8") or None
    (graded,) = grade_handed(load_labs("lab"), [only_submission(folder, expected)]).submissions
    if argument == "--self-test":
        sys.exit(0 if graded.score == graded.max_score else str(graded))
    results = {
        "score": graded.score,
        "output": "\n".join(graded.remarks),
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
        "tests": [
            {"name": m.item, "score": m.score, "max_score": m.max_score, "output": str(m)}
            for m in graded.marks
        ],
    }
    draft = Path(argument, "results", "draft.json")
    draft.write_text(json.dumps(results), encoding="ascii")
    draft.replace(draft.with_name("results.json"))


if __name__ == "__main__":
    main(sys.argv[1])
