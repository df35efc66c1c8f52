:- module(dfm_proofs,
          [ load_clauses/3,             % +Strategy, +Text, +Module
            collect_proofs/5            % +Strategy, +Module, +Tmax, +MaxProofs, -Definitions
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

%!  collect_proofs(+Strategy, +Module, +Tmax, +MaxProofs, -Definitions) is det.
%
%   Definitions has a term for the top event, with Id 0, and one for each Id in it:
%
%     - sum(Id, Products), where each product is a list of Ids, or
%     - leaf(Id, Node, State, T).
%
%   @throws too_many_proofs if `findall` finds more than MaxProofs.

collect_proofs(Strategy, Module, Tmax, MaxProofs, [sum(0, Products)|Definitions]) :-
    top_proofs(Strategy, Module, Tmax, MaxProofs, Proofs),
    setup_call_cleanup(trie_new(Ids),
                       ( number_proofs(Proofs, Ids, Products, [], Agenda),
                         define(Agenda, Module, Tmax, Ids, Definitions)
                       ),
                       trie_destroy(Ids)).

top_proofs(stepwise, Module, Tmax, _, Proofs) :-
    findall(Proof, Module:top_event(Tmax, Proof), Proofs).
top_proofs(findall, Module, Tmax, MaxProofs, Proofs) :-
    Count = count(0),
    findall(Proof,
            ( Module:top_event(Tmax, Literals),
              count_proof(Count, MaxProofs),
              sort(Literals, Proof)
            ),
            Repeated),
    sort(Repeated, Proofs).

% The count must outlive the backtracking inside findall/3.
count_proof(Count, MaxProofs) :-
    arg(1, Count, Before),
    (   Before < MaxProofs
    ->  After is Before + 1,
        nb_setarg(1, Count, After)
    ;   throw(too_many_proofs)
    ).

define([], _, _, _, []).
define([Id-Item|Agenda0], Module, Tmax, Ids, [Definition|Definitions]) :-
    definition(Item, Id, Module, Tmax, Ids, Definition, Agenda0, Agenda),
    define(Agenda, Module, Tmax, Ids, Definitions).

definition(i(Node, State, T), Id, _, _, _, leaf(Id, Node, State, T), Agenda, Agenda).
definition(uses(Node, State, T), Id, Module, Tmax, Ids, sum(Id, Products), Agenda0, Agenda) :-
    findall(Proof, Module:one_step(Node, State, T, Tmax, [], Proof), Proofs),
    number_proofs(Proofs, Ids, Products, Agenda0, Agenda).

% Replace each item by its Id, and put those that are new on the agenda.
number_proofs(Proofs, Ids, Products, Agenda0, Agenda) :-
    foldl(foldl(number_item(Ids)), Proofs, Products, Agenda0, Agenda).

number_item(Ids, Item, Id, Agenda0, Agenda) :-
    (   trie_lookup(Ids, Item, Id)
    ->  Agenda = Agenda0
    ;   trie_property(Ids, value_count(Known)),
        Id is Known + 1,
        trie_insert(Ids, Item, Id),
        Agenda = [Id-Item|Agenda0]
    ).
