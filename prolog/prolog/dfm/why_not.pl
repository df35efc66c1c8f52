:- module(dfm_why_not,
          [ why_not/1,                  % +Literal
            why_not/2,                  % +Literal, +Assumed
            why_not/3                   % +Literal, +Assumed, +Tmax
          ]).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(prolog_code), [comma_list/2]).
:- use_module(model).

/** <module> Why a literal has no proof */

%!  why_not(+Literal) is semidet.
%!  why_not(+Literal, +Assumed) is semidet.
%!  why_not(+Literal, +Assumed, +Tmax) is semidet.
%
%   For each clause that could prove Literal on top of the literals Assumed, print
%   the first goal that stops it, three calls deep. If there is a proof after all,
%   print it and fail.

why_not(Literal) :-
    why_not(Literal, []).

why_not(Literal, Assumed) :-
    start_time(Tmax),
    why_not(Literal, Assumed, Tmax).

why_not(Literal, Assumed, Tmax) :-
    must_be_list(Assumed),
    must_be_literals([Literal|Assumed]),
    Literal = i(Node, State, T),
    literal_text(Literal, Text),
    (   model(literal(Node, State, T, Tmax, Assumed, Proof))
    ->  format("~s does have a proof: ~q~n", [Text, Proof]),
        fail
    ;   format("~s has no proof.~n", [Text]),
        reasons(Literal, Assumed, Tmax, 2)
    ).

reasons(i(Node, State, T), Assumed, Tmax, Indent) :-
    model_module(Module),
    Goal = literal(Node, State, T, Tmax, Assumed, _),
    findall(Ref-Body, clause(Module:Goal, Body, Ref), Clauses),
    model_nodes(Nodes),
    node_states(Node, States),
    (   Clauses == [], \+ memberchk(Node, Nodes)
    ->  format("~t~*|There is no node ~q. The nodes are ~q.~n", [Indent, Node, Nodes])
    ;   \+ memberchk(State, States)
    ->  format("~t~*|~q is not a state of ~q. Its states are ~q.~n", [Indent, State, Node, States])
    ;   Clauses == []
    ->  format("~t~*|No clause has that node and state in its head.~n", [Indent])
    ;   each_clause(Clauses, Module, Assumed, Indent)
    ).

each_clause([], _, _, _).
each_clause([Ref-Body|Clauses], Module, Assumed, Indent) :-
    comma_list(Body, Goals),
    once(stopper(Goals, Module, Passed, Stopper)),
    clause_place(Ref, Place),
    format("~t~*|~s: ", [Indent, Place]),
    stopped_by(Stopper, Assumed, Indent),
    (   member(Goal, Passed), Goal == !
    ->  format("~t~*|That comes after a cut (!), so no later clause is tried.~n", [Indent])
    ;   each_clause(Clauses, Module, Assumed, Indent)
    ).

% The first goal that no solution of those before it gets past, as one of them leaves it.
stopper(Goals, Module, Passed, Stopper) :-
    append(Passed, [Stopper|_], Goals),
    append(Passed, [Stopper], Through),
    comma_list(Longer, Through),
    \+ Module:Longer,
    comma_list(Shorter, [true|Passed]),
    once(Module:Shorter).

stopped_by(literal(Node, _, T, _, _, _), _, _) :-
    is_helper(Node),
    !,
    format("a part of its rule does not hold at ~w.~n", [T]).
stopped_by(literal(Node, State, T, Tmax, _, _), Assumed, Indent) :-
    !,
    literal_text(i(Node, State, T), Text),
    (   \+ \+ model(literal(Node, State, T, Tmax, Assumed, _))
    ->  format("needs ~s, which contradicts what the clause needs before it.~n", [Text])
    ;   member(i(Node, Other, T), Assumed), Other \= State
    ->  format("needs ~s, but ~w is assumed.~n", [Text, Other])
    ;   format("needs ~s, which has no proof.~n", [Text]),
        (   Indent < 6
        ->  Deeper is Indent + 2,
            reasons(i(Node, State, T), Assumed, Tmax, Deeper)
        ;   true
        )
    ).
stopped_by(Goal, _, _) :-
    \+ \+ ( numbervars(Goal, 0, _, [singletons(true)]),
            format("~W is false.~n", [Goal, [quoted(true), numbervars(true), spacing(next_argument)]])
          ).
