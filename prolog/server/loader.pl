:- module(dfm_loader,
          [ load_program/5,             % +Text, +Module, :Mark, -Clauses, -Problems
            set_start/2                 % +Module, +Tmax
          ]).
:- use_module(library(apply), [foldl/4, foldl/5, partition/4]).
:- use_module(library(lists), [member/2]).
:- use_module(library(ordsets), [ord_intersect/2, ord_memberchk/2]).
:- use_module('../prolog/dfm', []).
:- use_module('../prolog/dfm/model', [use_model/1]).
:- use_module(directives).
:- use_module(disarming).
:- use_module(goals).
:- use_module(items, [sorted_items//5]).
:- use_module(problems).
:- use_module(reading, [read_items/3]).
:- use_module(vetting, [entry/2, qualifier_in/2, refusal/4]).

/** <module> Load someone else's clause file

Nothing is consulted. The terms are read and asserted, the sandbox vets all that
can be reached, and only then do the file's directives run.

What cannot be read or run is left out, and the rest is loaded. problems.pl has the
form in which that is reported.
*/

:- meta_predicate load_program(+, +, 3, -, -).

most_refusals(100).

%!  load_program(+Text, +Module, :Mark, -Clauses, -Problems) is det.
%
%   Clauses has clause(Head :- Body, Line, LastLine, VariableNames) for each that was
%   loaded. call(Mark, Line, Clause0, Clause) gives the clause to assert. Module is then
%   safe to call through its entry points. If it cannot be made so, it has no clauses.

load_program(Text, Module, Mark, Clauses, Problems) :-
    set_module(Module:base(system)),
    use_model(Module),
    dynamic(Module:literal/6),
    read_items(Text, Module, Items),
    phrase(load_items(Items, into(Module, Mark), Clauses), Problems).

load_items(Items, Into, Clauses) -->
    { Into = into(Module, _) },
    sorted_items(Items, Module, Directives, Read, Unusable),
    { findall(Rule, member(clause(Rule, _, _, _), Read), Rules),
      findall(Name/Arity, ( member((Head :- _), Rules), functor(Head, Name, Arity) ), Defined),
      sort(Defined, Own),
      needed_names(Rules, Unusable-Read, Needed)
    },
    foldl(report_unusable(Needed), Unusable),
    foldl(tamed(Own, Needed), Read, Tamed),
    { store(Tamed, Into),
      supply(dfm, Module),
      partition(is_declaration(Module), Directives, Declarations, Goals)
    },
    (   { most_refusals(Most) },
        vetted(Most, Into, Unusable, Tamed)
    ->  { Clauses = Read,
          table_helpers(Declarations, Rules, Own, Module)
        },
        foldl(run_directive(Module, Rules, Own), Goals)
    ;   { Clauses = [], erase_all(Tamed, Into) },
        problem("unsafe", "", 1, 1, "model")
    ).

is_declaration(Module, clause(Term, _, _, _)) :-
    arg(1, Term, Directive),
    declare(Directive, Module).

% The names that the model can call. Most files have nothing that depends on the answer.
needed_names(Rules, Unusable-Read, Names) :-
    (   ( Unusable \== [] ; member(clause(Rule, _, _, _), Read), qualifier_in(Rule, _) )
    ->  findall(Head, entry("model", Head), Entries),
        called_names(Rules, Entries, Names)
    ;   Names = []
    ).

report_unusable(Needed, unusable(Problem, Name, Source)) -->
    { affects(Name, Source, Needed, Affects) },
    [Problem.put(affects, Affects)].

% Tabling changes no answer, but a helper may need it in order to end. One that reaches
% literal/6 goes without, since dfmlp runs those calls in more than one way.
table_helpers(Declarations, Rules, Own, Module) :-
    forall(( member(clause(Term, _, _, _), Declarations),
             arg(1, Term, Directive),
             tabled(Directive, Name/Arity),
             ord_memberchk(Name/Arity, Own),
             called_names(Rules, Name, Names),
             \+ ord_intersect(Names, [answer, literal, p, top_event])
           ),
           catch(table(Module:Name/Arity), error(_, _), true)).

% A query that is left in the file changes nothing, and may take for ever: it is not run.
run_directive(Module, Rules, Own, clause(Term, Line, Last, _)) -->
    { arg(1, Term, Directive),
      directive_goal(Directive, Written),
      map_goals(harmless(Own), Written, Goal)
    },
    (   { is_query(Term, Rules) }
    ->  problem("query", "", Line, Last, "nothing")
    ;   { refused_directive(Module, Rules, Goal, Kind, Text) }
    ->  problem(Kind, Text, Line, Last, "nothing")
    ;   { catch(( ignore(Module:Goal), fail ), Error, true) }
    ->  { (   subsumes_term(error(resource_error(_), _), Error) -> throw(Error) ; true ),
          error_text(Error, Text)
        },
        problem("error", Text, Line, Last, "nothing")
    ;   []
    ).

is_query(Term, Rules) :-
    called_names(Rules, Term, Names),
    \+ ord_intersect(Names, [assert, asserta, assertz, retract, retractall]),
    (   Term = (?- _)
    ->  true
    ;   module_property(dfm, exports(Queries)),
        member(Name/_, [literal/6, top_event/2, primes/0, check/0, run_tests/0|Queries]),
        ord_memberchk(Name, Names)
    ->  true
    ).

refused_directive(_, _, Goal, "refused", Text) :-
    qualifier_in(Goal, Qualifier),
    !,
    format(string(Text), "~q:", [Qualifier]).
refused_directive(Module, Rules, Goal, Kind, Text) :-
    findall(clause(Rule, 0, 0, []), member(Rule, [(directive :- Goal)|Rules]), Clauses),
    refusal(Module, Clauses, Goal, refusal(Kind, Predicate, _)),
    format(string(Text), "~q", [Predicate]).

%!  set_start(+Module, +Tmax) is det.
%
%   Make the program's initial_time/1 that of the analysis.

set_start(Module, Tmax) :-
    retractall(Module:initial_time(_)),
    assertz(Module:initial_time(Tmax)).
