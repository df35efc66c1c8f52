:- use_module(library(plunit)).
:- use_module('../../prolog/prolog/dfm', []).
:- use_module('../../prolog/prolog/dfm/model', [use_model/1]).

:- begin_tests(library, [setup(use_model(plunit_library))]).
:- use_module('../../prolog/prolog/dfm').

% A lamp is dark if it is burnt out, or if the mains were down a step ago.
literal(mains, S, -1, _, _, _) :- boundary(B), S \= B, !, fail.
literal(lamp, _, T, Tmax, _, _) :- late, T =< Tmax, !, fail.
literal(mains, S, T, _, L, L) :- find(i(mains, S, T), L), !.
literal(mains, S, T, _, L, [i(mains, S, T)|L]) :- consistent(i(mains, S, T), L).
literal(burnt, no, T, Tmax, L, L) :- T =< Tmax.
literal(burnt, S, T, Tmax, L, L) :- T > Tmax, find(i(burnt, S, T), L), !.
literal(burnt, S, T, Tmax, L, [i(burnt, S, T)|L]) :- T > Tmax, unrepaired(i(burnt, S, T), L).
literal(lamp, dark, T, Tmax, L0, L) :- literal(burnt, yes, T, Tmax, L0, L).
literal(lamp, S, T, Tmax, L0, L) :- T1 is T - 1,
    literal(burnt, no, T, Tmax, L0, L1),
    (   S = dark, literal(mains, down, T1, Tmax, L1, L)
    ;   S = lit, literal(mains, up, T1, Tmax, L1, L)
    ).
top_event(Tmax, I) :- literal(lamp, dark, 0, Tmax, [], I).
states(burnt, [no, yes]).
states(lamp, [dark, lit]).
failure_node(burnt, 0.1).
p(i(mains, down, _), 0.05).
initial_time(-2).
:- dynamic boundary/1, late/0.

prints(Goal, Lines) :-
    with_output_to(string(Text), ignore(Goal)),
    split_string(Text, "\n", "", All),
    once(append(Lines, [""], All)).

near(X, Y) :- abs(X - Y) < 1.0e-12.

test(the_top_event, Is == [[i(burnt, yes, 0)], [i(mains, down, -1), i(burnt, no, 0)]]) :-
    implicants(Is).
test(a_list_of_literals, Is == []) :-
    implicants([i(burnt, yes, -1), i(lamp, lit, 0)], Is).
test(a_boundary_value, [ setup(assertz(boundary(up))), cleanup(retractall(boundary(_))),
                         Is == [[i(burnt, yes, 0)]] ]) :-
    implicants(Is).
test(not_a_literal, error(dfm(not_a_literal(_)))) :-
    implicants([lamp=dark], _).
test(a_misspelt_state, error(dfm(unknown(state, drak, _)))) :-
    implicants([i(lamp, drak, 0)], _).
test(a_capital, error(dfm(capital(lamp, _)))) :-
    implicants([i(lamp, _Dark, 0)], _).
test(nothing_to_print, error(dfm(not_a_list(_)))) :-
    print_implicants(_).
test(the_papers_query, true(near(P, 1 - 0.81 * 0.95))) :-
    probability_of_top_event(P).
test(overlapping_implicants, true(near(P, 1 - 0.81 * 0.95))) :-
    probability_of([[i(burnt, yes, 0)], [i(burnt, yes, -1)], [i(mains, down, -1)]], P).
test(the_remainder, true(near(P, 0.95))) :-
    probability_of([[i(mains, up, 0)]], P).
test(nothing_and_anything, P-Q == 0-1) :-
    probability_of([], P),
    probability_of([[]], Q).
test(no_probability, error(dfm(no_probability(_)))) :-
    probability_of([[i(lamp, lit, 0)]], _).
test(why_goes_by_cases) :-
    prints(why([i(mains, down, -1)]), Lines),
    Lines = ["If burnt(0)=no:", "  The top event holds, because", Lamp, "      burnt(0)=no",
             "      mains(-1)=down", "If burnt(0)=yes:"|_],
    once(sub_string(Lamp, 0, _, _, "    lamp(0)=dark, by line")).
test(why_follows_a_failure) :-
    prints(why([i(burnt, yes, -1)]), ["The top event holds, because"|_]).
test(why_fails_on_what_is_no_implicant, fail) :-
    with_output_to(string(_), why([i(burnt, no, 0)])).
test(why_takes_any_literal) :-
    prints(why(i(lamp, lit, -1), [i(mains, up, -2), i(burnt, no, -1)]), ["lamp(-1)=lit holds, because"|_]).
test(why_fails_where_a_literal_need_not_hold, fail) :-
    with_output_to(string(_), why([i(lamp, lit, -1)], [i(mains, up, -2)])).
test(why_finds_a_proof_of_its_own) :-
    prints(why(i(lamp, dark, -1)), ["One proof assumes [i(burnt, yes, -1)]."|_]).
test(why_still_takes_a_start) :-
    prints(why([i(burnt, yes, 0)], -3), ["The top event holds, because"|_]).
test(why_not_names_the_goal) :-
    prints(why_not(i(lamp, lit, 0), [i(burnt, yes, 0)]), ["lamp(0)=lit has no proof.", _, Line]),
    once(sub_string(Line, _, _, 0, "needs burnt(0)=no, but yes is assumed.")).
test(why_not_knows_the_states) :-
    prints(why_not(i(lamp, on, 0)), [_, "  on is not a state of lamp. Its states are [dark,lit]."]).
test(why_not_fails_on_a_proof, fail) :-
    with_output_to(string(_), why_not(i(lamp, lit, 0))).
test(forward_from_chosen_states, Steps == [[dark, lit], [lit], [dark, lit]]) :-
    follows([i(mains, up, _), i(burnt, no, -1)], -2, Timeline),
    memberchk(lamp-Steps, Timeline).
test(forward_prints_a_table) :-
    prints(forward([i(burnt, yes, -1)]), ["node   -2  -1    0", "burnt  no  yes   yes"|_]).
test(forward_leaves_open_what_has_no_initial_value, [ setup(assertz(late)), cleanup(retractall(late)) ]) :-
    prints(forward([i(burnt, yes, -1)]), Lines),
    memberchk("lamp   .   dark  dark", Lines).
test(forward_from_the_impossible, error(dfm(impossible(_)))) :-
    follows([i(burnt, yes, -1), i(lamp, lit, 0)], -2, _).

:- end_tests(library).
