:- module(dfm_proofs,
          [ collect_proofs/3,           % :Prover, +Goals, -Definitions
            distinct_proofs/4           % ?Proof, :Goal, +Count, -Proofs
          ]).
:- use_module(library(apply), [foldl/5]).

/** <module> Collect proofs as equations

The clauses define literal(Node, State, T, Tmax, L0, L) and top_event(Tmax, L).
There are two strategies, and both run those same clauses.

  - `findall` is Karanta's query. It collects whole proofs, whose number grows
    exponentially with the horizon.
  - `stepwise` proves one row at a time. A call to literal/6 in a body only
    records uses(Node, State, T) in the list, and each literal so recorded is
    then proved once. The functor tells such a call from a leaf, which a clause
    adds as i(Node, State, T).
*/

:- meta_predicate
    collect_proofs(2, +, -),
    distinct_proofs(?, 0, +, -).

%!  collect_proofs(:Prover, +Goals, -Definitions) is det.
%
%   call(Prover, Item, Proofs) gives the proofs of goal(Goal), or of a uses/3 term.
%   Goals get the Ids 0, -1, -2, ... Definitions has a term for each of them, and
%   for each Id in those:
%
%     - sum(Id, Products), where each product is a list of Ids, or
%     - leaf(Id, Node, State, T).

collect_proofs(Prover, Goals, Definitions) :-
    foldl(goal_item, Goals, Agenda, 0, _),
    setup_call_cleanup(trie_new(Ids), define(Agenda, Prover, Ids, Definitions), trie_destroy(Ids)).

goal_item(Goal, Id-goal(Goal), Id, Next) :-
    Next is Id - 1.

define([], _, _, []).
define([Id-Item|Agenda0], Prover, Ids, [Definition|Definitions]) :-
    (   Item = i(Node, State, T)
    ->  Definition = leaf(Id, Node, State, T),
        Agenda = Agenda0
    ;   once(call(Prover, Item, Proofs)),
        foldl(foldl(number_item(Ids)), Proofs, Products, Agenda0, Agenda),
        Definition = sum(Id, Products)
    ),
    define(Agenda, Prover, Ids, Definitions).

% Replace an item by its Id, and put it on the agenda if it is new.
number_item(Ids, Item, Id, Agenda0, Agenda) :-
    (   trie_lookup(Ids, Item, Id)
    ->  Agenda = Agenda0
    ;   trie_property(Ids, value_count(Known)),
        Id is Known + 1,
        trie_insert(Ids, Item, Id),
        Agenda = [Id-Item|Agenda0]
    ).

%!  distinct_proofs(?Proof, :Goal, +Count, -Proofs) is det.
%
%   Proofs are the solutions of Goal, each sorted. Count is count(Left), which each
%   solution lowers.
%
%   @throws too_many_proofs when none are left.

distinct_proofs(Proof, Goal, Count, Proofs) :-
    findall(Sorted, ( Goal, count_down(Count), sort(Proof, Sorted) ), Repeated),
    sort(Repeated, Proofs).

% The count must outlive the backtracking inside findall/3.
count_down(Count) :-
    arg(1, Count, Before),
    (   Before > 0
    ->  After is Before - 1,
        nb_setarg(1, Count, After)
    ;   throw(too_many_proofs)
    ).
