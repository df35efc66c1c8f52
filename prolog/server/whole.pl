:- module(dfm_whole,
          [ forget_proofs/0,
            stand_in/1,                 % +Literals
            begin_proof/1,              % +Literals
            remembered/7                % +Module, ?Node, ?State, ?T, ?Tmax, ?L0, ?L
          ]).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(lists), [list_to_set/2, member/2]).
:- use_module(library(pairs), [pairs_values/2]).
:- use_module(lines, [at/1, last_line/1]).

/** <module> Whole proofs, with each call to literal/6 proved only once

This is how the grader runs a file. A call's distinct answers are kept, in the order
in which Prolog finds them, so cuts keep their meaning. Repeated rows and missing cuts
then cost no more than the plain file does, and under a full list of assumptions the
work is linear in the horizon.

It also shows the two ways in which literal/6 can go on for ever: a goal that calls
itself again unchanged, and calls that go on past the initial time.
*/

%!  forget_proofs is det.
%
%   Drop the answers that are kept.

forget_proofs :-
    (   nb_current(dfm_proved, Old) -> trie_destroy(Old) ; true ),
    trie_new(Proved),
    nb_setval(dfm_proved, Proved).

:- dynamic given/3.

%!  stand_in(+Literals) is det.
%
%   Take Literals as the only states of their nodes at their times, whatever the file says.

stand_in(Literals) :-
    retractall(given(_, _, _)),
    forall(member(i(Node, State, T), Literals), assertz(given(Node, T, State))).

%!  begin_proof(+Literals) is det.
%
%   Literals stand in for the empty list with which top_event/2 begins.

begin_proof(Literals) :-
    b_setval(dfm_open, outermost(Literals)).

%!  remembered(+Module, ?Node, ?State, ?T, ?Tmax, ?L0, ?L) is nondet.
%
%   Prove a literal as literal/6 does, from the kept answers if the call was made before.
%
%   @throws flaw(loop, Line) or flaw(runaway, Line)

remembered(Module, Node, State, T, Tmax, L0, L) :-
    b_getval(dfm_open, Open),
    (   Open = outermost(Assumed), L0 == [] -> From = Assumed ; From = L0 ),
    Goal = '$row'(Node, State, T, Tmax, From, L),
    last_line(Line),
    (   integer(T), integer(Tmax), ( T < Tmax - 200 ; T > 200 )
    ->  throw(flaw(runaway, Line))
    ;   ground(Node-T), given(Node, T, Given)
    ->  State-L = Given-From
    ;   term_attvars(Goal, [_|_])       % constraints cannot be compared
    ->  Module:Goal
    ;   variant_sha1(Goal, Key),
        answers(Key, Open, Module:Goal, Line, Answers),
        member(Goal, Answers)
    ),
    at(Line).

answers(Key, Open, Module:Goal, Line, Answers) :-
    nb_getval(dfm_proved, Proved),
    (   trie_lookup(Proved, Key, Answers)
    ->  true
    ;   is_open(Key, Open)
    ->  throw(flaw(loop, Line))
    ;   findall(Goal, ( b_setval(dfm_open, within(Key, Open)), Module:Goal ), Found),
        (   arg(6, Goal, L), var(L), Found \== [] -> distinct_answers(Found, Answers) ; Answers = Found ),
        trie_update(Proved, Key, Answers)
    ).

is_open(Key, within(Other, Outer)) :-
    (   Key == Other -> true ; is_open(Key, Outer) ).

% Answers whose lists differ only in order or in repeats are the same. The first is kept.
distinct_answers(Found, Answers) :-
    maplist(keyed_answer, Found, Keyed),
    numbered(Keyed, 1, Numbered),
    sort(1, @<, Numbered, Distinct),
    pairs_values(Distinct, Firsts),
    keysort(Firsts, InOrder),
    pairs_values(InOrder, Answers).

keyed_answer('$row'(N, S, T, M, L0, L1), key(N, S, T, Sorted)-'$row'(N, S, T, M, L0, L)) :-
    (   is_list(L1)
    ->  sort(L1, Sorted),
        (   is_list(L0), sort(L0, Same), Same == Sorted
        ->  L = L0
        ;   length(L1, Length), length(Sorted, Length)
        ->  L = L1
        ;   list_to_set(L1, L)
        )
    ;   Sorted-L = L1-L1
    ).

numbered([], _, []).
numbered([Key-Answer|Keyed], Number, [Key-(Number-Answer)|Numbered]) :-
    Next is Number + 1,
    numbered(Keyed, Next, Numbered).
