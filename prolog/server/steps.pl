:- module(dfm_steps,
          [ use_strategy/2,             % +Module, +Strategy
            rows/4,                     % +Module, +Tmax, +Goal, -Rows
            cut_short/2,                % ?Line, ?Node
            whole_proof/5               % +Module, +Tmax, +Goal, +Assumed, -Literals
          ]).
:- use_module(library(apply), [exclude/3, foldl/4, include/3, maplist/2, maplist/3]).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(occurs), [occurrences_of_var/3]).
:- use_module(lines, [at/1, last_line/1]).
:- use_module(names, [named_state/2, note_state/2]).
:- use_module(whole, [begin_proof/1, remembered/7]).

/** <module> Run someone else's clauses one row at a time, and see whether that is sound

The heads of literal/6 are renamed '$row'. By the strategy, literal/6 itself calls them
(`findall`), calls them once for each goal (`remembered`), or, under `stepwise`,
only records uses(Node, State, T).
Recording gives the meaning of whole proofs
if each clause passes its lists and Tmax along, does not cut a call short, and does
not look into its list. Each run watches for those flaws.

A goal is `top`, all(Literals) or i(Node, State, T).
*/

:- multifile sandbox:safe_primitive/1.

%!  cut_short(?Line, ?Node) is nondet.
%
%   The clause at Line has been seen to cut a call of Node short.

:- dynamic cut_short/2, flaw/2, solved_states/4.

%!  use_strategy(+Module, +Strategy) is det.
%
%   Define literal/6 for `findall`, `remembered` or `stepwise`.

use_strategy(Module, Strategy) :-
    dynamic(Module:'$row'/6),
    Head = literal(N, S, T, M, A, B),
    retractall(Module:Head),
    strategy_body(Strategy, Module, N, S, T, M, A, B, Body),
    assertz(Module:(Head :- Body)).

strategy_body(findall, _, N, S, T, M, A, B, '$row'(N, S, T, M, A, B)).
strategy_body(stepwise, Module, N, S, T, M, A, B, dfm_steps:record(Module, uses(N, S, T), M, A, B)).
strategy_body(remembered, Module, N, S, T, M, A, B, dfm_whole:remembered(Module, N, S, T, M, A, B)).

record(Module, Use, Tmax, L0, L) :-
    b_getval(dfm_calls, calls(Start, Empty, Calls)),
    b_setval(dfm_calls, calls(Start, Empty, [Use|Calls])),
    nb_setval(dfm_has_called, true),
    (   L0 == [] -> From = Empty ; From = L0 ),
    (   is_list(From), var(L) -> L = [Use|From] ; flag(lost), fail ),
    Use = uses(Node, State, T),
    (   Tmax \== Start -> flag(start) ; true ),
    (   ground(Node), integer(T)
    ->  (   ground(State) -> true ; open_state(Module, Start, Node, T, State) )
    ;   flag(arguments),
        fail
    ),
    % The choice point is there to be cut: real proofs would then be lost.
    setup_call_catcher_cleanup(true, ( true ; fail ), How, ( How == ! -> flag_cut(Node) ; true )).

% These two are safe, since of the file they call only '$row'/6, which is vetted as an entry point.
sandbox:safe_primitive(dfm_steps:record(_, _, _, _, _)).
sandbox:safe_primitive(dfm_whole:remembered(_, _, _, _, _, _, _)).

flag(Kind) :-
    last_line(Line),
    (   flaw(Kind, Line) -> true ; assertz(flaw(Kind, Line)) ).

flag_cut(Node) :-
    flag(cut),
    last_line(Line),
    (   cut_short(Line, Node) -> true ; assertz(cut_short(Line, Node)) ).

% An open state takes each that the node has, and stays open if the node's rows leave it so.
% Those rows are only asked for their states: what is wrong with them is not the caller's fault.
open_state(Module, Tmax, Node, T, State) :-
    (   solved_states(Node, T, Tmax, States)
    ->  true
    ;   T < Tmax - 200
    ->  States = []
    ;   last_line(Line),
        findall(flaw(Kind, At), retract(flaw(Kind, At)), Flaws),
        assertz(solved_states(Node, T, Tmax, [_])),     % in case it calls itself
        catch(findall(S, run(Module, Tmax, i(Node, S, T), [], _, _), Solved), Error, no_states(Error, Solved)),
        findall(S, named_state(Node, S) ; member(S, Solved), All),
        include(ground, All, Bound),
        sort(Bound, Sorted),
        (   Bound == All -> States = Sorted ; include(ground, Solved, Some), sort([_|Some], States) ),
        asserta(solved_states(Node, T, Tmax, States)),
        retractall(flaw(_, _)),
        maplist(assertz, Flaws),
        at(Line)
    ),
    member(State, States).

no_states(Error, []) :-
    (   ( Error = flaw(_, _) ; Error = error(Formal, _), Formal \= resource_error(_) )
    ->  true
    ;   throw(Error)
    ).

% The top event begins with an empty list, so its calls are given L0 in place of that.
run(Module, Tmax, Goal, L0, L, Calls) :-
    (   Goal == top -> Empty = L0 ; Empty = [] ),
    b_setval(dfm_calls, calls(Tmax, Empty, [])),
    (   Goal = i(Node, State, T)
    ->  Module:'$row'(Node, State, T, Tmax, L0, L)
    ;   prove(Goal, Module, Tmax, L0, L)
    ),
    b_getval(dfm_calls, calls(_, _, Calls)).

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
%   has Kind-Line, where Kind is `lost`, `cut`, `start`, `arguments`, `looks` or
%   `contradicts`. The last, a leaf that ignores its list, does no harm to recording.
%
%   @throws flaw(deep, Line) if the rows go back in time without calling literal/6.

rows(Module, Tmax, Goal, Found-Flaws) :-
    retractall(flaw(_, _)),
    nb_setval(dfm_has_called, false),
    solutions(Module, Tmax, Goal, [i('$marker', x, 0)], Found),
    (   flaw(_, _)
    ->  true
    ;   looks_into_list(Module, Tmax, Goal, Found)
    ->  flag(looks)
    ;   accepts_contradiction(Module, Tmax, Goal, Found)
    ->  flag(contradicts)
    ;   true
    ),
    findall(Kind-Line, flaw(Kind, Line), Flaws).

looks_into_list(_, _, top, []) :-       % it makes its calls, and then rejects what they record
    nb_getval(dfm_has_called, true).
looks_into_list(Module, Tmax, Goal, Found) :-
    (   Goal == top -> Node-T = none-0 ; Goal = i(Node, State, T), ground(State) ),
    bystanders(Module, Node, T, Crowd),
    solutions(Module, Tmax, Goal, Crowd, Again),
    maplist(row_items, Found, Before),
    maplist(row_items, Again, After),
    \+ ( sort(Before, Same),
         sort(After, Same),
         ( memberchk([Goal], Before) -> findall(x, run(Module, Tmax, Goal, [Goal], _, _), [_|_]) ; true )
       ).

accepts_contradiction(Module, Tmax, i(Node, State, T), Found) :-
    ground(State),
    memberchk(row(_, _, [i(Node, State, T)]), Found),
    findall(i(Node, Other, T), ( named_state(Node, Other), Other \== State ), Others),
    Others \== [],
    findall(Line, ( run(Module, Tmax, i(Node, State, T), Others, _, []), last_line(Line) ), [First|_]),
    at(First).

row_items(row(_, _, Items), Sorted) :-
    sort(Items, Sorted).

solutions(Module, Tmax, Goal, Context, Found) :-
    findall(row(Line, Solved, Items),
            ( run(Module, Tmax, Goal, Context, L, Calls),
              last_line(Line),
              (   is_list(L),
                  ( Goal == top -> exclude(is_from(Context), L, New) ; added(L, Context, New) ),
                  forall(member(Call, Calls), contains(New, Call))
              ->  true
              ;   flag(lost),
                  New = Calls
              ),
              copy_term_nat(Goal-New, Solved-Plain),
              settled(Plain, Solved, Items),
              must_be_shallow(Goal, Items, Line)
            ),
            Found).

% A row that assumes literals of long ago has unrolled the model through predicates of its
% own. Its solutions are whole proofs, and too many to be worth listing as rows.
must_be_shallow(Goal, Items, Line) :-
    (   Goal = i(_, _, T) -> true ; T = 0 ),
    (   Goal \= all(_), member(i(_, _, Time), Items), Time < T - 2
    ->  throw(flaw(deep, Line))
    ;   true
    ).

added(L, Context, New) :-
    (   append(New, Tail, L), same_term(Tail, Context)
    ->  true
    ;   forall(member(Old, Context), contains(L, Old)),
        exclude(contains(Context), L, New)
    ).

is_from(List, Item) :-
    member(Each, List),
    same_term(Each, Item),
    !.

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
%   A proof on top of Assumed, under the `findall` or `remembered` strategy.
%
%   @throws not_literals(Term) if the clauses return anything else.

whole_proof(Module, Tmax, Goal, Assumed, Literals) :-
    begin_proof(Assumed),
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
