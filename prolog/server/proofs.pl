:- module(dfm_proofs,
          [ load_clauses/3,             % +Strategy, +Text, +Module
            collect_proofs/3            % +Search, +Goals, -Definitions
          ]).
:- use_module(library(apply), [foldl/5]).
:- use_module(library(error), [must_be/2]).

/** <module> Collect the proofs of a top event

The clauses define literal(Node, State, T, Tmax, L0, L) and top_event(Tmax, L).
There are two strategies, and both run those same clauses.

  - `findall` is Karanta's query. It collects whole proofs, whose number grows
    exponentially with the horizon.
  - `stepwise` proves one row at a time. A call to literal/6 in a body only
    records uses(Node, State, T) in the list, and each literal so recorded is
    then proved once. The functor tells such a call from a leaf, which a clause
    adds as i(Node, State, T).

Clauses are asserted without a sandbox, so they must come from dfmlp's generator.
*/

%!  load_clauses(+Strategy, +Text, +Module) is det.
%
%   Add the clauses in Text to Module. Directives are passed over.

load_clauses(Strategy, Text, Module) :-
    must_be(oneof([findall, stepwise]), Strategy),
    setup_call_cleanup(open_string(Text, Stream),
                       load_stream(Stream, Strategy, Module),
                       close(Stream)),
    (   Strategy == stepwise
    ->  assertz(Module:literal(Node, State, T, _, L, [uses(Node, State, T)|L]))
    ;   true
    ).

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

%!  collect_proofs(+Search, +Goals, -Definitions) is det.
%
%   Search is search(Strategy, Module, Tmax, MaxProofs). Goals are `top`, or
%   i(Node, State, T). They get the Ids 0, -1, -2, ... Definitions has a term
%   for each of them, and for each Id in those:
%
%     - sum(Id, Products), where each product is a list of Ids, or
%     - leaf(Id, Node, State, T).
%
%   @throws too_many_proofs if `findall` finds more than MaxProofs.

collect_proofs(Search, Goals, Definitions) :-
    foldl(goal_item, Goals, Agenda, 0, _),
    setup_call_cleanup(trie_new(Ids),
                       define(Agenda, Search-count(0), Ids, Definitions),
                       trie_destroy(Ids)).

goal_item(Goal, Id-goal(Goal), Id, Next) :-
    Next is Id - 1.

define([], _, _, []).
define([Id-Item|Agenda0], Search, Ids, [Definition|Definitions]) :-
    (   Item = i(Node, State, T)
    ->  Definition = leaf(Id, Node, State, T),
        Agenda = Agenda0
    ;   proofs(Item, Search, Proofs),
        foldl(foldl(number_item(Ids)), Proofs, Products, Agenda0, Agenda),
        Definition = sum(Id, Products)
    ),
    define(Agenda, Search, Ids, Definitions).

proofs(uses(Node, State, T), search(_, Module, Tmax, _)-_, Proofs) :-
    findall(Proof, Module:one_step(Node, State, T, Tmax, [], Proof), Proofs).
proofs(goal(Goal), search(Strategy, Module, Tmax, MaxProofs)-Count, Proofs) :-
    findall(Proof,
            ( prove(Goal, Module, Tmax, Literals),
              count_proof(Strategy, Count, MaxProofs),
              sort(Literals, Proof)
            ),
            Repeated),
    sort(Repeated, Proofs).

prove(top, Module, Tmax, Literals) :-
    Module:top_event(Tmax, Literals).
prove(i(Node, State, T), Module, Tmax, Literals) :-
    Module:literal(Node, State, T, Tmax, [], Literals).

% The count must outlive the backtracking inside findall/3.
count_proof(stepwise, _, _).
count_proof(findall, Count, MaxProofs) :-
    arg(1, Count, Before),
    (   Before < MaxProofs
    ->  After is Before + 1,
        nb_setarg(1, Count, After)
    ;   throw(too_many_proofs)
    ).

% Replace an item by its Id, and put it on the agenda if it is new.
number_item(Ids, Item, Id, Agenda0, Agenda) :-
    (   trie_lookup(Ids, Item, Id)
    ->  Agenda = Agenda0
    ;   trie_property(Ids, value_count(Known)),
        Id is Known + 1,
        trie_insert(Ids, Item, Id),
        Agenda = [Id-Item|Agenda0]
    ).
