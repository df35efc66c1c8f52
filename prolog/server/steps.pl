:- module(dfm_steps,
          [ mark/3,                     % +Line, +Clause0, -Clause
            at/1,                       % +Line
            last_line/1,                % -Line
            use_strategy/2,             % +Module, +Strategy
            rows/4,                     % +Module, +Tmax, +Goal, -Rows
            whole_proof/5               % +Module, +Tmax, +Goal, +Assumed, -Literals
          ]).
:- use_module(library(apply), [exclude/3, foldl/4, include/3, maplist/2, maplist/3]).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(occurs), [occurrences_of_var/3]).
:- use_module(names, [named_state/2, note_state/2]).

/** <module> Run someone else's clauses one row at a time, and see whether that is sound

The heads of literal/6 are renamed '$row', and literal/6 itself either calls them
or only records uses(Node, State, T). Recording gives the meaning of whole proofs
if each clause passes its lists and Tmax along, does not cut a call short, and does
not look into its list. Each run watches for those flaws.

A goal is `top`, all(Literals) or i(Node, State, T).
*/

:- multifile sandbox:safe_primitive/1.
:- dynamic flaw/2, solved_states/4.

%!  mark(+Line, +Clause0, -Clause) is det.
%
%   Rename the head of a row, and make every clause that is called from here tell its line.

mark(Line, (literal(N, S, T, M, A, B) :- Body), ('$row'(N, S, T, M, A, B) :- dfm_steps:at(Line), Body)) :- !.
mark(Line, (Head :- Body), (Head :- dfm_steps:at(Line), Body)) :-
    ( Head = top_event(_, _) ; Head = p(_, _) ; Head = answer(_, _) ),
    !.
mark(_, (meets_constraints(A, B) :- _), (meets_constraints(A, B) :- true)) :- !.  % Python's job
mark(_, Clause, Clause).

%!  at(+Line) is det.
%!  last_line(-Line) is det.
%
%   The line of the clause that was entered last; `null` before any.

at(Line) :- nb_setval(dfm_line, Line).

sandbox:safe_primitive(dfm_steps:at(_)).

last_line(Line) :-
    (   nb_current(dfm_line, Line), integer(Line)
    ->  true
    ;   Line = null
    ).

%!  use_strategy(+Module, +Strategy) is det.

use_strategy(Module, Strategy) :-
    dynamic(Module:'$row'/6),
    Head = literal(N, S, T, M, A, B),
    retractall(Module:Head),
    (   Strategy == stepwise
    ->  assertz(Module:(Head :- dfm_steps:record(Module, uses(N, S, T), M, A, B)))
    ;   assertz(Module:(Head :- '$row'(N, S, T, M, A, B)))
    ).

record(Module, Use, Tmax, L0, L) :-
    (   is_list(L0), var(L) -> L = [Use|L0] ; flag(lost), fail ),
    Use = uses(Node, State, T),
    b_getval(dfm_calls, Start-Calls),
    b_setval(dfm_calls, Start-[Use|Calls]),
    (   Tmax \== Start -> flag(start) ; true ),
    (   ground(Node), integer(T)
    ->  (   ground(State) -> true ; open_state(Module, Start, Node, T, State) )
    ;   flag(arguments),
        fail
    ),
    % The choice point is there to be cut: real proofs would then be lost.
    setup_call_catcher_cleanup(true, ( true ; fail ), How, ( How == ! -> flag(cut) ; true )).

flag(Kind) :-
    last_line(Line),
    (   flaw(Kind, Line) -> true ; assertz(flaw(Kind, Line)) ).

% An open state is bound as the node's own rows would bind it.
open_state(Module, Tmax, Node, T, State) :-
    (   solved_states(Node, T, Tmax, States)
    ->  true
    ;   last_line(Line),
        assertz(solved_states(Node, T, Tmax, [_])),     % in case it calls itself
        findall(S, run(Module, Tmax, i(Node, S, T), [], _, _), All),
        include(ground, All, Bound),
        sort(Bound, Sorted),
        (   Bound == All -> States = Sorted ; States = [_|Sorted] ),
        asserta(solved_states(Node, T, Tmax, States)),
        at(Line)
    ),
    member(State, States).

run(Module, Tmax, Goal, L0, L, Calls) :-
    b_setval(dfm_calls, Tmax-[]),
    (   Goal = i(Node, State, T)
    ->  Module:'$row'(Node, State, T, Tmax, L0, L)
    ;   prove(Goal, Module, Tmax, L0, L)
    ),
    b_getval(dfm_calls, _-Calls).

prove(top, Module, Tmax, _, L) :-
    Module:top_event(Tmax, L).
prove(all(Literals), Module, Tmax, L0, L) :-
    foldl(prove_literal(Module, Tmax), Literals, L0, L).
prove(i(Node, State, T), Module, Tmax, L0, L) :-
    Module:literal(Node, State, T, Tmax, L0, L).

prove_literal(Module, Tmax, Literal, L0, L) :-
    prove(Literal, Module, Tmax, L0, L).

%!  rows(+Module, +Tmax, +Goal, -Rows) is det.
%
%   Rows is Found-Flaws. Found has row(Line, Goal, Items) for each solution, and Flaws
%   has Kind-Line, where Kind is `lost`, `cut`, `start`, `arguments` or `looks`.

rows(Module, Tmax, Goal, Found-Flaws) :-
    retractall(flaw(_, _)),
    solutions(Module, Tmax, Goal, [i('$marker', x, 0)], Found),
    (   Goal = i(Node, State, T), ground(State), \+ flaw(_, _)
    ->  bystanders(Module, Node, T, Crowd),
        solutions(Module, Tmax, Goal, Crowd, Again),
        maplist(row_items, Found, Before),
        maplist(row_items, Again, After),
        (   sort(Before, Same), sort(After, Same),
            ( memberchk([Goal], Before) -> findall(x, run(Module, Tmax, Goal, [Goal], _, _), [_|_]) ; true )
        ->  true
        ;   flag(looks)
        )
    ;   true
    ),
    findall(Kind-Line, flaw(Kind, Line), Flaws).

row_items(row(_, _, Items), Sorted) :-
    sort(Items, Sorted).

solutions(Module, Tmax, Goal, Context, Found) :-
    findall(row(Line, Solved, Items),
            ( run(Module, Tmax, Goal, Context, L, Calls),
              last_line(Line),
              (   is_list(L),
                  ( Goal == top -> New = L ; added(L, Context, New) ),
                  forall(member(Call, Calls), contains(New, Call))
              ->  true
              ;   flag(lost),
                  New = Calls
              ),
              copy_term_nat(Goal-New, Solved-Plain),
              settled(Plain, Solved, Items)
            ),
            Found).

added(L, Context, New) :-
    (   append(New, Tail, L), same_term(Tail, Context)
    ->  true
    ;   forall(member(Old, Context), contains(L, Old)),
        exclude(contains(Context), L, New)
    ).

contains(List, Item) :-
    member(Each, List),
    Each == Item,
    !.

% Literals that a sound clause for Node at T takes no notice of.
bystanders(Module, Node, T, Crowd) :-
    (   member(Fact, [failure_node(Node, _), markov_move(Node, _, _, _)]),
        current_predicate(_, Module:Fact),
        \+ \+ Module:Fact
    ->  Remembers = true
    ;   Remembers = false
    ),
    findall(i(Other, State, Time),
            ( named_state(Other, State),
              member(Step, [-2, -1, 0, 1, 2]),
              \+ ( Other == Node, ( Step == 0 ; Remembers == true ) ),
              Time is T + Step
            ),
            Crowd).

%!  whole_proof(+Module, +Tmax, +Goal, +Assumed, -Literals) is nondet.
%
%   A proof on top of Assumed, under the `findall` strategy.
%
%   @throws not_literals(Term) if the clauses return anything else.

whole_proof(Module, Tmax, Goal, Assumed, Literals) :-
    prove(Goal, Module, Tmax, Assumed, Proof),
    copy_term_nat(Proof, Plain),
    (   is_list(Plain), \+ ( member(Item, Plain), subsumes_term(uses(_, _, _), Item) )
    ->  settled(Plain, none, Literals)
    ;   throw(not_literals(Plain))
    ).

% An open state that nothing shares is any state. One that is shared takes each in turn.
settled(Items, Goal, Settled) :-
    maplist(must_be_item, Items),
    (   ground(Items)
    ->  Settled = Items
    ;   sort(Items, Distinct),
        exclude(says_nothing(Goal-Distinct), Distinct, Settled),
        maplist(bind_state(Goal), Settled)
    ),
    forall(( member(Item, Settled), Item =.. [_, Node, State, _] ), note_state(Node, State)).

must_be_item(Item) :-
    (   compound(Item), Item =.. [Kind, Node, _, T], memberchk(Kind, [i, uses]),
        ground(Node), integer(T), acyclic_term(Item)
    ->  true
    ;   throw(not_literals(Item))
    ).

says_nothing(Everything, Item) :-
    arg(2, Item, State),
    var(State),
    occurrences_of_var(State, Everything, 1).

bind_state(Goal, Item) :-
    Item =.. [_, Node, State, _],
    (   ( ground(State) ; occurrences_of_var(State, Goal, 1) )
    ->  true
    ;   named_state(Node, State)
    ).
