"""The mistakes in a lab's file, as both `lab check` and `grade` tell them.

They are those that `check` finds or cautions against, and names that differ from the lab's.
"""

from collections.abc import Mapping, Sequence

from dfmlp.dfm.prolog.clause_files.diagnosis import cautions_in, report_wording
from dfmlp.dfm.prolog.clause_files.naming import report_foreign_names, report_strings
from dfmlp.dfm.prolog.clause_files.probe import ClauseFileProbe
from dfmlp.dfm.prolog.clause_files.reader import model_of
from dfmlp.support.errors import InputError, Problem
from dfmlp.support.inputs.places import Place


def wording_mistakes(
    probe: ClauseFileProbe, states: Mapping[str, Sequence[str]], file: str | None
) -> tuple[Problem, ...]:
    """The mistakes that show in the text. `states` has the lab's nodes."""
    place = Place(file)
    report_wording(probe, place)
    report_strings(probe, place)
    report_foreign_names(probe, states, place)
    return place.sorted()


def all_mistakes(
    probe: ClauseFileProbe, states: Mapping[str, Sequence[str]], start: int, file: str | None
) -> tuple[Problem, ...]:
    """The mistakes in the text, and those that show when rows, probabilities and answers run."""
    found = Place(file, problems=list(wording_mistakes(probe, states, file)))
    found.problems.extend(cautions_in(probe, file))
    if probe.defines("literal", 6) or probe.has_top:  # a file may hold just answers
        try:
            program = model_of(probe, Place(file), start, None).program
            found.problems.extend(program.mistakes if program else ())
        except InputError as error:
            found.problems.extend(error.problems)
    return found.sorted()
