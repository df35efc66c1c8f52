:- module(dfm_items,
          [ sorted_items//5             % +Items, +Module, -Directives, -Clauses, -Unusable
          ]).
:- use_module(library(apply), [foldl/4, foldl/5, partition/4]).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(occurs), [occurrences_of_var/3]).
:- use_module(directives, [reserved/1]).
:- use_module(problems, [error_text/2, problem//5]).

/** <module> Sort the terms of a clause file into directives, clauses, and what is neither */

%!  sorted_items(+Items, +Module, -Directives, -Clauses, -Unusable)// is det.
%
%   Items are those of read_items/3. Each of Clauses is written as Head :- Body. Unusable has
%   unusable(Problem, Name, Source), where Problem does not yet say what it affects.

sorted_items(Items0, Module, Directives, Clauses, Unusable) -->
    without_tests(Items0, Items1),
    { foldl(told_from_fact, Items1, Items, none, _),
      partition(is_directive, Items, Directives, Others),
      foldl(as_clause(Module), Others, Clauses-Unusable, []-[])
    }.

% plunit keeps a block of tests in a module of its own, so the model cannot need it.
without_tests([], []) --> [].
without_tests([clause(Term, Line, _, _)|Items0], Items) -->
    { subsumes_term((:- begin_tests(_)), Term) ; subsumes_term((:- begin_tests(_, _)), Term) },
    { append(_, [clause(End, _, Last, _)|Rest], Items0), subsumes_term((:- end_tests(_)), End) },
    !,
    problem("tests", "", Line, Last, "nothing"),
    without_tests(Rest, Items).
without_tests([Item|Items0], [Item|Items]) -->
    without_tests(Items0, Items).

% A call that stands alone reads as a fact that proves anything, and would spoil every caller.
% It is the end of the rule before it, or a query without its ?-.
told_from_fact(Item0, Item, Before, Item0) :-
    (   Item0 = clause(Call, Line, Last, Names),
        unbound_list(Call, Call, List)
    ->  (   Before = clause(Rule, _, End, Earlier),
            subsumes_term((_ :- _), Rule),
            arg(1, Rule, Head),
            unbound_list(Head, Rule, Awaited),
            member(Name = Own, Names), Own == List,
            memberchk(Name = Other, Earlier), Other == Awaited
        ->  Item = cut_off(Line, Last, End)
        ;   ( Call = top_event(_, _) ; arg(4, Call, Tmax), integer(Tmax) )
        ->  Item = clause((?- Call), Line, Last, Names)
        ;   Item = Item0
        )
    ;   Item = Item0
    ).

% List is the result of Head, and nothing in Clause gives it a value.
unbound_list(Head, Clause, List) :-
    nonvar(Head),
    ( Head = literal(_, _, _, _, _, List) ; Head = top_event(_, List) ),
    var(List),
    occurrences_of_var(List, Clause, 1),
    !.

is_directive(clause(Term, _, _, _)) :-
    nonvar(Term),
    ( Term = (:- _) ; Term = (?- _) ),
    !.

% Sort an item into the clauses, or into unusable(Problem, Name, Source).
as_clause(_, unread(Source, Line, Last, At, Reason), Read-[Unusable|Rest], Read-Rest) :-
    format(string(Text), "~w", [Reason]),
    first_name(Source, Name),
    Unusable = unusable(_{kind: "syntax", text: Text, line: At, first: Line, last: Last}, Name, Source).
as_clause(_, cut_off(Line, Last, At), Read-[unusable(Problem, literal, '')|Rest], Read-Rest) :-
    Problem = _{kind: "cut_off", text: "", line: At, first: Line, last: Last}.
as_clause(Module, clause(Term, Line, Last, Names), Read0-Unusable0, Read-Unusable) :-
    catch(( as_rule(Term, Module, Rule),
            Read0-Unusable0 = [clause(Rule, Line, Last, Names)|Read]-Unusable
          ),
          Error,
          ( head_problem(Error, Kind, Text),
            format(atom(Source), "~W", [Term, [quoted(true), variable_names(Names)]]),
            first_name(Source, Name),
            Problem = _{kind: Kind, text: Text, line: Line, first: Line, last: Last},
            Read0-Unusable0 = Read-[unusable(Problem, Name, Source)|Unusable]
          )).

as_rule(Term, Module, (Head :- Body)) :-
    (   var(Term)
    ->  Head = Term
    ;   Term = (_ --> _)
    ->  dcg_translate_rule(Term, (Head :- Body))
    ;   Term = (Left => Then), callable(Left)
    ->  as_committed_rule(Left, Then, Head, Body)
    ;   Term = (Head :- Body)
    ->  true
    ;   Head = Term,
        Body = true
    ),
    (   callable(Head)
    ->  functor(Head, Name, Arity)
    ;   throw(head("head", Head))
    ),
    (   memberchk(Name/Arity, [(',')/2, (is)/2, (>)/2, (=<)/2, !/0])
    ->  throw(head("fragment", Name/Arity))
    ;   reserved(Name)
    ->  throw(head("reserved", Name/Arity))
    ;   assertz(Module:(Head :- Body), Ref),    % to learn whether Prolog takes it
        erase(Ref)
    ).

% A rule with => matches its head without binding the goal, and commits.
as_committed_rule(Left, Then, Head, (subsumes_term(Pattern, Head), Pattern = Head, Guard, !, Then)) :-
    (   Left = (Pattern, Guard) -> true ; Pattern-Guard = Left-true ),
    must_be(callable, Pattern),
    functor(Pattern, Name, Arity),
    functor(Head, Name, Arity).

head_problem(head(Kind, What), Kind, Text) :- !,
    format(string(Text), "~q", [What]).
head_problem(error(permission_error(_, _, What), _), "reserved", Text) :- !,
    strip_module(What, _, Plain),
    format(string(Text), "~q", [Plain]).
head_problem(Error, "error", Text) :-
    error_text(Error, Text).

% What comes before the first bracket or neck, which is the predicate's name if this is a clause.
first_name(Source, Name) :-
    split_string(Source, "(:", " \t\n", [First|_]),
    atom_string(Name, First).
