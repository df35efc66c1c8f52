:- module(dfm_why,
          [ why/1,                      % +Implicant
            why/2,                      % +Literal, +Assumed
            why/3                       % +Literal, +Assumed, +Tmax
          ]).
:- use_module(library(apply), [exclude/3, foldl/4, include/3, maplist/3]).
:- use_module(library(lists), [last/2, member/2]).
:- use_module(library(solution_sequences), [limit/2]).
:- use_module(helpers, [meets_constraints/2]).
:- use_module(model).
:- use_module(why_not, [why_not/3]).

/** <module> Why a literal holds, or why an implicant leads to the top event

A prime implicant can be shorter than every proof. It is then explained case by
case, over the states of what it leaves open.
*/

%!  why(+Implicant) is semidet.
%!  why(+Implicant, +Tmax) is semidet.
%
%   Print proof trees of top_event/2 that assume only Implicant. If it is not an
%   implicant, print a case that has no proof, and fail.

%!  why(+Literal) is semidet.
%
%   Print one short proof of Literal. If it has none, print why not, and fail.

%!  why(+Literal, +Assumed) is semidet.
%!  why(+Literal, +Assumed, +Tmax) is semidet.
%
%   As for an implicant, with Literal, or a list of literals, in place of the top event.

why(Literal) :-
    subsumes_term(i(_, _, _), Literal),
    !,
    start_time(Tmax),
    must_be_known([Literal]),
    (   closest_proof([Literal], [], Tmax, _, Open)
    ->  sort(Open, Sorted),
        sort(3, @=<, Sorted, Assumed),
        format("One proof assumes ~W.~n", [Assumed, [quoted(true), spacing(next_argument)]]),
        explain([Literal], Assumed, Tmax, 0)
    ;   ignore(why_not(Literal, [], Tmax)),
        fail
    ).
why(Implicant) :-
    start_time(Tmax),
    why(Implicant, Tmax).

why(Implicant, Tmax) :-
    integer(Tmax),
    !,
    explain_from(top, Implicant, Tmax).
why(Literal, Assumed) :-
    start_time(Tmax),
    why(Literal, Assumed, Tmax).

why(Literal, Assumed, Tmax) :-
    (   is_list(Literal) -> Literals = Literal ; Literals = [Literal] ),
    must_be_known(Literals),
    explain_from(Literals, Assumed, Tmax).

% An event is `top`, or a list of literals.
explain_from(Event, Assumed, Tmax) :-
    must_be_known(Assumed),
    (   possible(Assumed, Tmax)
    ->  explain(Event, Assumed, Tmax, 0)
    ;   format("These are not literals that a proof can assume together.~n"),
        fail
    ).

% Literals can be assumed together: each is provable from the others and itself alone.
possible(Literals, Tmax) :-
    forall(member(i(Node, State, T), Literals),
           ( exclude(==(i(Node, State, T)), Literals, Others),
             model(literal(Node, State, T, Tmax, Others, L)),
             forall(member(Each, L), memberchk(Each, Literals))
           )),
    meets_constraints(Tmax, Literals).

explain(Event, Known, Tmax, Depth) :-
    event_text(Event, Text),
    (   closest_proof(Event, Known, Tmax, Trees, Open)
    ->  (   last(Open, i(Node, _, T))
        ->  by_cases(Event, Node, T, Known, Tmax, Depth)
        ;   say(Depth, "~s holds, because", [Text]),
            Deeper is Depth + 1,
            foldl(print_tree(Deeper, Known), Trees, [], _)
        )
    ;   say(Depth, "~s has no proof. So this is not an implicant.", [Text]),
        fail
    ).

event_text(top, "The top event") :- !.
event_text(Literals, Text) :-
    maplist(literal_text, Literals, Texts),
    atomic_list_concat(Texts, ' and ', Text).

closest_proof(Event, Known, Tmax, Trees, Open) :-
    findall(Count-(Found-Extra),
            limit(200, ( proof(Event, Known, Tmax, Found, Extra), length(Extra, Count) )),
            Proofs),
    keysort(Proofs, [_-(Trees-Open)|_]).

proof(Event, Known, Tmax, Trees, Open) :-
    model_module(Module),
    event_goal(Event, Module, Tmax, Known, Assumed, Goal),
    solve(Goal, none, Module-Known, Trees, []),
    include(is_open(Known), Assumed, Open).

event_goal(top, Module, Tmax, _, L, top_event(Tmax, L)) :-
    (   current_predicate(Module:top_event/2) -> true ; model(top_event(_, _)) ).
event_goal([], _, Tmax, L, L, dfm_helpers:meets_constraints(Tmax, L)).
event_goal([i(Node, State, T)|Literals], Module, Tmax, L0, L, (literal(Node, State, T, Tmax, L0, L1), Rest)) :-
    event_goal(Literals, Module, Tmax, L1, L, Rest).

is_open(Known, Literal) :-
    ground(Literal),
    \+ memberchk(Literal, Known).

by_cases(Event, Node, T, Known, Tmax, Depth) :-
    node_states(Node, States),
    findall(i(Node, S, T), ( member(S, States), possible([i(Node, S, T)|Known], Tmax) ), Cases),
    (   Cases = [Forced]
    ->  explain(Event, [Forced|Known], Tmax, Depth)
    ;   Deeper is Depth + 1,
        forall(member(Case, Cases),
               ( literal_text(Case, Text),
                 say(Depth, "If ~s:", [Text]),
                 explain(Event, [Case|Known], Tmax, Deeper)
               ))
    ).

%   solve(+Goal, +Choice, +Module-Known, -Trees, ?Tail): run Goal, with a tree for
%   each call of literal/6. A cut goes back to Choice. Proofs start from Known.

solve((A, B), Choice, In, Trees0, Trees) :- !,
    solve(A, Choice, In, Trees0, Trees1),
    solve(B, Choice, In, Trees1, Trees).
solve(!, Choice, _, Trees, Trees) :- !,
    prolog_cut_to(Choice).
solve((If -> Then ; Else), Choice, In, Trees0, Trees) :- !,
    (   prolog_current_choice(Local),
        solve(If, Local, In, Trees0, Trees1)
    ->  solve(Then, Choice, In, Trees1, Trees)
    ;   solve(Else, Choice, In, Trees0, Trees)
    ).
solve((If -> Then), Choice, In, Trees0, Trees) :- !,
    solve((If -> Then ; fail), Choice, In, Trees0, Trees).
solve((A ; B), Choice, In, Trees0, Trees) :-
    A \= (_ *-> _),
    !,
    (   solve(A, Choice, In, Trees0, Trees)
    ;   solve(B, Choice, In, Trees0, Trees)
    ).
solve(literal(Node, State, T, Tmax, L0, L), _, Module-Known, [Tree|Trees], Trees) :- !,
    (   L0 == []
    ->  From = Known
    ;   From = L0
    ),
    Tree = tree(i(Node, State, T), Ref, Causes),
    resolve(literal(Node, State, T, Tmax, From, L), Ref, Module-Known, Causes, []).
solve(Goal, _, Module-Known, Trees0, Trees) :-
    (   Goal \= meets_constraints(_, _),
        predicate_property(Module:Goal, implementation_module(Module)),
        \+ predicate_property(Module:Goal, tabled),
        predicate_property(Module:Goal, number_of_rules(_))
    ->  resolve(Goal, _, Module-Known, Trees0, Trees)
    ;   Trees0 = Trees,
        Module:Goal
    ).

resolve(Goal, Ref, Module-Known, Trees0, Trees) :-
    prolog_current_choice(Choice),
    clause(Module:Goal, Body, Ref),
    solve(Body, Choice, Module-Known, Trees0, Trees).

% Shown has the literals whose trees have been printed.
print_tree(Depth, Known, tree(i(Node, _, _), _, Causes), Shown0, Shown) :-
    is_helper(Node),
    !,
    foldl(print_tree(Depth, Known), Causes, Shown0, Shown).
print_tree(Depth, Known, tree(Literal, Ref, Causes), Shown0, Shown) :-
    literal_text(Literal, Text),
    (   Causes == [],
        \+ \+ memberchk(Literal, Known)
    ->  say(Depth, "~s", [Text]),
        Shown = Shown0
    ;   memberchk(Text, Shown0)
    ->  say(Depth, "~s, as above", [Text]),
        Shown = Shown0
    ;   clause_place(Ref, Place),
        say(Depth, "~s, by ~s", [Text, Place]),
        Deeper is Depth + 1,
        foldl(print_tree(Deeper, Known), Causes, [Text|Shown0], Shown)
    ).

say(Depth, Format, Arguments) :-
    Indent is 2 * Depth,
    tab(Indent),
    format(Format, Arguments),
    nl.
