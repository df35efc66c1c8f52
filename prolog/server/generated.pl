:- module(dfm_generated,
          [ prove_step/3,               % +Text, +Module, -Rows
            prove_whole/6               % +Text, +Module, +Tmax, +Goals, +MaxProofs, -Definitions
          ]).
:- autoload(proofs, [collect_proofs/3, distinct_proofs/4]).

/** <module> Run clauses that dfmlp generated

They are asserted without a sandbox and run without checks, so no others may come here.
*/

%!  prove_step(+Text, +Module, -Rows) is det.
%
%   Load Text into Module, and prove one typical step: time 0, after a start at -1. A call
%   to literal/6 in a body is only recorded. Rows has row(Node, State, Uses) for each proof
%   by a decision table, where Uses has uses(Node, State, T) for each call, the last first.

prove_step(Text, Module, Rows) :-
    load_text(Text, one_step, Module),
    assertz(Module:literal(N, S, T, _, L, [uses(N, S, T)|L])),
    findall(row(Node, State, Uses),
            ( Module:one_step(Node, State, 0, -1, [], Uses),
              \+ memberchk(i(_, _, _), Uses)    % a draw, which no table decides
            ),
            Rows).

%!  prove_whole(+Text, +Module, +Tmax, +Goals, +MaxProofs, -Definitions) is det.
%
%   Load Text into Module, and collect the whole proofs of the top event and then of Goals,
%   which are i(Node, State, T). Definitions are as in collect_proofs/3.

prove_whole(Text, Module, Tmax, Goals, MaxProofs, Definitions) :-
    load_text(Text, literal, Module),
    collect_proofs(proofs(Module, Tmax, count(MaxProofs)), [top|Goals], Definitions).

proofs(Module, Tmax, Count, goal(Goal), Proofs) :-
    distinct_proofs(Proof, prove(Goal, Module, Tmax, Proof), Count, Proofs).

prove(top, Module, Tmax, Literals) :-
    Module:top_event(Tmax, Literals).
prove(i(Node, State, T), Module, Tmax, Literals) :-
    Module:literal(Node, State, T, Tmax, [], Literals).

% The heads of literal/6 are given the name Name, and the calls in bodies are left as they are.
load_text(Text, Name, Module) :-
    setup_call_cleanup(open_string(Text, Stream), load_stream(Stream, Name, Module), close(Stream)).

load_stream(Stream, Name, Module) :-
    read_term(Stream, Term, []),
    (   Term == end_of_file
    ->  true
    ;   load_term(Term, Name, Module),
        load_stream(Stream, Name, Module)
    ).

load_term((:- _), _, _) :- !.
load_term((Head0 :- Body), Name, Module) :- !,
    (   Head0 = literal(N, S, T, Tmax, L0, L)
    ->  Head =.. [Name, N, S, T, Tmax, L0, L]
    ;   Head = Head0
    ),
    assertz(Module:(Head :- Body)).
load_term(Fact, Name, Module) :-
    load_term((Fact :- true), Name, Module).
