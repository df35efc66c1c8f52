:- use_module(library(plunit)).

:- begin_tests(helpers).
:- include('../../prolog/prolog/dfm/helpers/lists.pl').
:- include('../../prolog/prolog/dfm/helpers/failures.pl').

states(f, [ok, broken]).

test(state_enumerates, all(S == [ok, broken])) :- state(f, S).
test(find_binds_the_state, S == low) :- find(i(a, S, 0), [i(a, high, -1), i(a, low, 0)]).
test(other_times_and_nodes_are_consistent) :-
    consistent(i(a, low, 0), [i(a, high, -1), i(b, high, 0), i(a, low, 0)]).
test(two_states_at_once, fail) :- consistent(i(a, low, 0), [i(b, low, 0), i(a, high, 0)]).
test(works_then_fails) :- unrepaired(i(f, broken, 0), [i(f, ok, -1)]).
test(worked_before_it_failed) :- unrepaired(i(f, ok, -1), [i(f, broken, 0)]).
test(repaired, fail) :- unrepaired(i(f, ok, 0), [i(f, broken, -1)]).
test(failed_before_it_worked, fail) :- unrepaired(i(f, broken, -1), [i(f, ok, 0)]).
test(both_at_once, fail) :- unrepaired(i(f, broken, 0), [i(f, ok, 0)]).

:- end_tests(helpers).
