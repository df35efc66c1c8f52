:- module(dfm_forward,
          [ forward/1,                  % +Chosen
            forward/2,                  % +Chosen, +Tmax
            follows/3                   % +Chosen, +Tmax, -Timeline
          ]).
:- use_module(library(aggregate), [aggregate_all/3]).
:- use_module(library(apply), [foldl/4, maplist/3]).
:- use_module(library(lists), [append/3, member/2, nth1/3, numlist/3]).
:- use_module(helpers, [meets_constraints/2]).
:- use_module(model).

/** <module> Run the clauses forward from chosen states */

%!  forward(+Chosen) is det.
%!  forward(+Chosen, +Tmax) is det.
%
%   Print follows/3 as a table. A dot stands for a state that is open, and `none` for a
%   step at which the clauses prove no state at all.

forward(Chosen) :-
    start_time(Tmax),
    forward(Chosen, Tmax).

forward(Chosen, Tmax) :-
    follows(Chosen, Tmax, Timeline),
    numlist(Tmax, 0, Times),
    maplist(row_cells, Timeline, Rows),
    print_table([[node|Times]|Rows]),
    (   member(_-Steps, Timeline), memberchk([], Steps)
    ->  format("none: no clause proves a state there. why_not/2 can tell why.~n")
    ;   true
    ).

%!  follows(+Chosen, +Tmax, -Timeline) is det.
%
%   Timeline has Node-Steps for each node. Steps lists, for each time from Tmax to 0,
%   the states that are possible if the literals Chosen hold. A literal whose time is
%   a variable holds at every step. A variable among the states stands for one that the
%   file does not name.
%
%   @error if the chosen literals cannot hold together.

follows(Chosen, Tmax, Timeline) :-
    must_be_list(Chosen),
    findall(Literal, ( member(Literal, Chosen), at_each_time(Literal, Tmax) ), Literals),
    must_be_known(Literals),
    findall(Proof, ( foldl(prove(Tmax), Literals, [], L), sort(L, Proof) ), Repeated),
    sort(Repeated, Proofs),
    (   member(Proof, Proofs), meets_constraints(Tmax, Proof)
    ->  model_nodes(Nodes),
        maplist(node_steps(Proofs, Tmax), Nodes, Timeline)
    ;   throw(error(dfm(impossible(Chosen)), _))
    ).

at_each_time(Literal, Tmax) :-
    (   nonvar(Literal), Literal = i(_, _, T), var(T)
    ->  between(Tmax, 0, T)
    ;   true
    ).

prove(Tmax, i(Node, State, T), L0, L) :-
    model(literal(Node, State, T, Tmax, L0, L)).

node_steps(Proofs, Tmax, Node, Node-Steps) :-
    node_states(Node, States),
    findall(Possible,
            ( between(Tmax, 0, T),
              findall(S, ( member(S, States), possible(Proofs, Tmax, i(Node, S, T)) ), Proved),
              open_states(Proved, States, Proofs, Tmax, Node-T, Possible)
            ),
            Steps).

% A file may leave out an initial value that nothing needs, and states that no row asks for.
open_states([], States, _, Tmax, _-T, Possible) :-
    T =< Tmax,
    !,
    (   States = [_, _|_] -> Possible = States ; append(States, [_], Possible) ).
open_states(Proved, States, Proofs, Tmax, Node-T, Possible) :-
    States \= [_, _|_],
    \+ declared(states(Node, _)),
    possible(Proofs, Tmax, i(Node, '$unnamed', T)),
    !,
    append(Proved, [_], Possible).
open_states(Proved, _, _, _, _, Proved).

possible(Proofs, Tmax, Literal) :-
    once(( member(Proof, Proofs),
           prove(Tmax, Literal, Proof, L),
           meets_constraints(Tmax, L)
         )).

row_cells(Node-Steps, [Node|Cells]) :-
    node_states(Node, States),
    maplist(cell(States), Steps, Cells).

cell(_, [], none) :- !.
cell(States, Possible, '.') :- Possible = [_, _|_], Possible == States, !.
cell(_, Possible, '.') :- \+ ground(Possible), !.
cell(_, Possible, Text) :-
    maplist(term_to_text, Possible, Texts),
    atomic_list_concat(Texts, '|', Text).

term_to_text(Term, Text) :-
    format(atom(Text), "~w", [Term]).

print_table(Rows) :-
    forall(member(Row, Rows),
           ( forall(nth1(Column, Row, Cell), print_cell(Rows, Row, Column, Cell)),
             nl
           )).

print_cell(Rows, Row, Column, Cell) :-
    write(Cell),
    (   length(Row, Column)
    ->  true
    ;   aggregate_all(max(Length), ( member(Each, Rows), nth1(Column, Each, X), width(X, Length) ), Most),
        width(Cell, Own),
        Gap is Most - Own + 2,
        tab(Gap)
    ).

width(Cell, Length) :-
    term_to_text(Cell, Text),
    atom_length(Text, Length).

:- multifile prolog:error_message//1.

prolog:error_message(dfm(impossible(Chosen))) -->
    [ '~q cannot hold. why_not/2 can tell why one of them has no proof.'-[Chosen] ].
