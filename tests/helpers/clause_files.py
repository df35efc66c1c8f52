"""The pump as a student might write it: terse, with no helpers and no declarations."""

import dfmlp
from tests.helpers.pump import edited, saved

STUDENT = """\
literal(pumpFailure, S, T, _, L, L) :- find(i(pumpFailure, S, T), L), !.
literal(pumpFailure, S, T, _, L, [i(pumpFailure, S, T)|L]) :- consistent(i(pumpFailure, S, T), L).
literal(pumpFlow, full, T, Tmax, L0, L) :- T > Tmax, T1 is T - 1,
    member(Level, [low, normal]),
    literal(waterLevel, Level, T1, Tmax, L0, L1), literal(pumpFailure, no, T, Tmax, L1, L).
literal(pumpFlow, zero, T, Tmax, L0, L) :- T > Tmax, T1 is T - 1,
    literal(waterLevel, high, T1, Tmax, L0, L).
literal(pumpFlow, zero, T, Tmax, L0, L) :- T > Tmax, literal(pumpFailure, yes, T, Tmax, L0, L).
literal(waterLevel, S, T, Tmax, L, L) :- T =< Tmax, find(i(waterLevel, S, T), L), !.
literal(waterLevel, S, T, Tmax, L, [i(waterLevel, S, T)|L]) :-
    T =< Tmax, consistent(i(waterLevel, S, T), L).
literal(waterLevel, low, T, Tmax, L0, L) :- T > Tmax, T1 is T - 1,
    literal(waterLevel, low, T1, Tmax, L0, L1), literal(pumpFlow, zero, T, Tmax, L1, L).
literal(waterLevel, low, T, Tmax, L0, L) :- T > Tmax, T1 is T - 1,
    literal(waterLevel, normal, T1, Tmax, L0, L1), literal(pumpFlow, zero, T, Tmax, L1, L).
literal(waterLevel, normal, T, Tmax, L0, L) :- T > Tmax, T1 is T - 1,
    (   literal(waterLevel, high, T1, Tmax, L0, L1), literal(pumpFlow, zero, T, Tmax, L1, L)
    ;   literal(waterLevel, low, T1, Tmax, L0, L1), literal(pumpFlow, full, T, Tmax, L1, L)
    ).
literal(waterLevel, high, T, Tmax, L0, L) :- T > Tmax, T1 is T - 1,
    member(Level, [normal, high]),
    literal(waterLevel, Level, T1, Tmax, L0, L1), literal(pumpFlow, full, T, Tmax, L1, L).
top_event(Tmax, I) :-
    literal(waterLevel, low, -1, Tmax, [], L), literal(waterLevel, low, 0, Tmax, L, I).
p(i(pumpFailure, yes, _), 0.1).
p(i(waterLevel, low, _), 0.2).
p(i(waterLevel, normal, _), 0.3).
"""
FIRST_LOW = "literal(waterLevel, low, T1, Tmax, L0, L1), literal(pumpFlow, zero, T, Tmax, L1, L)."

FACTORED = """\
:- discontiguous literal/6.
:- use_module(library(lists)).
:- dynamic seen/1.
leaf(X, L, L) :- find(X, L), !.
leaf(X, L, [X|L]) :- consistent(X, L).
all([], _, L, L).
all([i(N, S, T)|Rest], Tmax, L0, L) :- literal(N, S, T, Tmax, L0, L1), all(Rest, Tmax, L1, L).
flow(Level, no, full) :- member(Level, [low, normal]).
flow(high, no, zero).
flow(Level, yes, zero) :- member(Level, [low, normal, high]).
next(low, zero, low). next(normal, zero, low). next(high, zero, normal).
next(low, full, normal). next(normal, full, high). next(high, full, high).
literal(N, S, T, Tmax, L0, L) :- ( N = pumpFailure ; T =< Tmax ), !, leaf(i(N, S, T), L0, L).
literal(pumpFlow, S, T, Tmax, L0, L) :- \\+ T =< Tmax, T1 is T - 1, format("~w~n", [T]),
    all([i(waterLevel, Level, T1), i(pumpFailure, Failed, T)], Tmax, L0, L), flow(Level, Failed, S).
literal(waterLevel, S, T, Tmax, L0, L) :- T1 is T - 1, write(T), nl,
    all([i(waterLevel, Old, T1), i(pumpFlow, Flow, T)], Tmax, L0, L), next(Old, Flow, S).
unused :- open(file, write, _), halt.
""" + STUDENT[STUDENT.index("top_event") :]


def student_file(folder, *changes, before="", name="student.pl"):
    return saved(folder, before + edited(*changes, text=STUDENT), name)


def primes(result):
    return {frozenset(map(str, each.literals)) for each in result.implicants()}


def assert_means_the_pump(path, start=-3, **options):
    result, pump = dfmlp.analyse(path, start=start, **options), dfmlp.analyse("pump", start=start)
    assert primes(result) == primes(pump)
    assert abs(result.probability - pump.probability) < 1e-12
    return result


def graded(folder, *texts, lab="pump", **options):
    paths = [saved(folder, text, f"{number}.pl") for number, text in enumerate(texts)]
    return dfmlp.grade(lab, *paths, **options).submissions


def lost(submission):
    return {mark.item: mark for mark in submission.marks if mark.score < mark.max_score}
