:- module(dfm_disarming,
          [ tamed//4,                   % +Own, +Needed, +Clause0, -Clause
            store/2,                    % +Clauses, +Into
            erase_all/2,                % +Clauses, +Into
            vetted//4                   % +MostRefusals, +Into, +Unusable, +Clauses
          ]).
:- use_module(library(apply), [maplist/2, maplist/3]).
:- use_module(library(lists), [member/2]).
:- use_module('../prolog/dfm/model', [note_line/2]).
:- use_module(goals, [harmless/3, map_goals/3]).
:- use_module(problems, [affects/4, problem//5]).
:- use_module(vetting, [entry/2, qualifier_in/2, refusal/4]).

/** <module> Assert a file's clauses, and take out the goals that the sandbox refuses

Such a goal becomes throw(flaw(broken, Line)), so it stops only what calls it.

Into is into(Module, Mark), with the arguments of load_program/5.
*/

%!  tamed(+Own, +Needed, +Clause0, -Clause)// is det.
%
%   Clause is Clause0 with stand-ins for its harmless goals. If Clause0 names another module,
%   Clause only throws. Own is as in harmless/3, and Needed as in affects/4.

tamed(Own, Needed, clause((Head0 :- Body0), Line, Last, Names), clause((Head :- Body), Line, Last, Names)) -->
    (   { qualifier_in(Head0-Body0, Qualifier) }
    ->  { Head0 =.. [Name|Arguments0],
          maplist(if_atomic, Arguments0, Arguments),
          Head =.. [Name|Arguments],
          broken(Line, Body),
          format(string(Text), "~q:", [Qualifier]),
          affects(Name, Name, Needed, Affects)
        },
        problem("refused", Text, Line, Last, Affects)
    ;   { Head = Head0, map_goals(harmless(Own), Body0, Body) }
    ).

if_atomic(Term, Kept) :-
    (   atomic(Term) -> Kept = Term ; true ).

broken(Line, throw(flaw(broken, Line))).

%!  store(+Clauses, +Into) is det.
%
%   Assert Clauses in place of their earlier forms.

store(Clauses, Into) :-
    erase_all(Clauses, Into),
    maplist(add_clause(Into), Clauses).

add_clause(into(Module, Mark), clause(Rule, Line, _, _)) :-
    call(Mark, Line, Rule, Marked),
    assertz(Module:Marked, Ref),
    note_line(Ref, Line).

%!  erase_all(+Clauses, +Into) is det.
%
%   Retract all that has the head of one of Clauses.

erase_all(Clauses, into(Module, Mark)) :-
    forall(( member(clause(Rule, Line, _, _), Clauses), call(Mark, Line, Rule, (Head :- _)) ),
           retractall(Module:Head)).

%!  vetted(+MostRefusals, +Into, +Unusable, +Clauses)// is semidet.
%
%   Disarm one refused goal after another. Fails if that does not end in a file that is safe.
vetted(Left, Into, Unusable, Clauses0) -->
    { Into = into(Module, _) },
    (   { entry(Affects, Entry),
          current_predicate(_, Module:Entry),
          refusal(Module, Clauses0, Entry, refusal(Kind, Name/Arity, Blamed))
        }
    ->  { Left > 0,
          Fewer is Left - 1,
          Blamed = clause((Head :- Body0), Line, Last, Names),
          disarmed(Kind, Name/Arity, Module, Line, Body0, Body, How),
          maplist(replace(Blamed, clause((Head :- Body), Line, Last, Names)), Clauses0, Clauses1),
          (   Kind == "undefined"
          ->  maplist(without_calls(Name/Arity, Line), Clauses1, Clauses)
          ;   Clauses = Clauses1
          ),
          store(Clauses, Into),
          format(string(Text), "~q", [Name/Arity])
        },
        (   { How == deferred ; Kind == "undefined", memberchk(unusable(_, Name, _), Unusable) }
        ->  []      % no mistake, or one that has been reported
        ;   problem(Kind, Text, Line, Last, Affects)
        ),
        vetted(Fewer, Into, Unusable, Clauses)
    ;   []
    ).

replace(Old, New, Clause0, Clause) :-
    (   Clause0 == Old -> Clause = New ; Clause = Clause0 ).

without_calls(Predicate, At, clause((Head :- Body0), Line, Last, Names), clause((Head :- Body), Line, Last, Names)) :-
    broken(At, Broken),
    map_goals(in_place_of(Predicate, Broken), Body0, Body).

disarmed(Kind, Predicate, Module, Line, Body0, Body, How) :-
    Body0 \== throw(flaw(broken, Line)),
    broken(Line, Broken),
    (   Kind == "unknown", map_goals(deferred(Module, Line), Body0, Body), Body \== Body0
    ->  How = deferred
    ;   map_goals(in_place_of(Predicate, Broken), Body0, Body), Body \== Body0
    ->  How = broken
    ;   How-Body = broken-Broken
    ).

in_place_of(Name/Arity, New, Goal, New) :-
    callable(Goal),
    functor(Goal, Name, Arity).

% A goal that is built while the clause runs is vetted then.
deferred(Module, Line, Goal, dfm_vetting:call_own(Module, Line, Closure, Arguments)) :-
    (   var(Goal)
    ->  Closure-Arguments = Goal-[]
    ;   Goal =.. [call, Closure|Arguments],
        var(Closure)
    ).
