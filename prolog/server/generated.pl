:- module(dfm_generated,
          [ prove_generated/5           % +Text, +Search, +Goals, +MaxProofs, -Definitions
          ]).
:- use_module(library(error), [must_be/2]).
:- use_module(proofs, [collect_proofs/3, distinct_proofs/4]).

/** <module> Run clauses that dfmlp generated

They are asserted without a sandbox and run without checks, so no others may come here.
*/

%!  prove_generated(+Text, +Search, +Goals, +MaxProofs, -Definitions) is det.
%
%   Search is search(Strategy, Module, Tmax). Load Text into Module, and collect the
%   proofs of the top event and then of Goals, which are i(Node, State, T).

prove_generated(Text, Search, Goals, MaxProofs, Definitions) :-
    Search = search(Strategy, Module, _),
    must_be(oneof([findall, stepwise]), Strategy),
    setup_call_cleanup(open_string(Text, Stream), load_stream(Stream, Strategy, Module), close(Stream)),
    (   Strategy == stepwise
    ->  assertz(Module:literal(Node, State, T, _, L, [uses(Node, State, T)|L]))
    ;   true
    ),
    collect_proofs(proofs(Search, count(MaxProofs)), [top|Goals], Definitions).

load_stream(Stream, Strategy, Module) :-
    read_term(Stream, Term, []),
    (   Term == end_of_file
    ->  true
    ;   load_term(Term, Strategy, Module),
        load_stream(Stream, Strategy, Module)
    ).

load_term((:- _), _, _) :- !.
load_term((Head0 :- Body), Strategy, Module) :- !,
    loaded_head(Strategy, Head0, Head),
    assertz(Module:(Head :- Body)).
load_term(Fact, Strategy, Module) :-
    load_term((Fact :- true), Strategy, Module).

% Renaming the heads leaves every call in a body to the clause that records it.
loaded_head(stepwise, literal(N, S, T, Tmax, L0, L), one_step(N, S, T, Tmax, L0, L)) :- !.
loaded_head(_, Head, Head).

proofs(search(_, Module, Tmax), _, uses(Node, State, T), Proofs) :-
    findall(Proof, Module:one_step(Node, State, T, Tmax, [], Proof), Proofs).
proofs(search(stepwise, Module, Tmax), _, goal(Goal), Proofs) :-
    findall(Proof, prove(Goal, Module, Tmax, Proof), Proofs).
proofs(search(findall, Module, Tmax), Count, goal(Goal), Proofs) :-
    distinct_proofs(Proof, prove(Goal, Module, Tmax, Proof), Count, Proofs).

prove(top, Module, Tmax, Literals) :-
    Module:top_event(Tmax, Literals).
prove(i(Node, State, T), Module, Tmax, Literals) :-
    Module:literal(Node, State, T, Tmax, [], Literals).
