:- module(dfm_loader,
          [ load_program/5,             % +Text, +Module, :Mark, -Clauses, -Problems
            set_start/2,                % +Module, +Tmax
            error_text/2                % +Error, -Text
          ]).
:- use_module(library(apply), [foldl/4, maplist/2, maplist/3, partition/4]).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(ordsets), [ord_intersect/2, ord_memberchk/2]).
:- use_module('../prolog/dfm', []).
:- use_module('../prolog/dfm/model', [note_line/2, use_model/1]).
:- use_module(directives).
:- use_module(goals).
:- use_module(reading, [read_items/3]).
:- use_module(vetting, [entry/2, qualifier_in/2, refusal/4]).

/** <module> Load someone else's clause file

Nothing is consulted. The terms are read and asserted, the sandbox vets all that
can be reached, and only then do the file's directives run.

What cannot be read or run is left out, and the rest is loaded. A goal that the
sandbox refuses becomes throw(flaw(broken, Line)), so it stops only what calls it.

A problem is a dict with `kind`, `text`, `line`, its clause's `first` and `last` lines,
and `affects`, which is "model", "answer" or "nothing".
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

load_items(Items0, Into, Clauses) -->
    { Into = into(Module, _) },
    without_tests(Items0, Items),
    { partition(is_directive, Items, Directives, Others),
      foldl(as_clause(Module), Others, Read-Unusable, []-[]),
      findall(Rule, member(clause(Rule, _, _, _), Read), Rules),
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

problem(Kind, Text, Line, Last, Affects) -->
    [_{kind: Kind, text: Text, line: Line, first: Line, last: Last, affects: Affects}].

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

is_directive(clause(Term, _, _, _)) :-
    nonvar(Term),
    ( Term = (:- _) ; Term = (?- _) ),
    !.

is_declaration(Module, clause(Term, _, _, _)) :-
    arg(1, Term, Directive),
    declare(Directive, Module).

% Sort an item into the clauses, or into unusable(Problem, Name, Source).
as_clause(_, unread(Source, Line, Last, At, Reason), Read-[Unusable|Rest], Read-Rest) :-
    format(string(Text), "~w", [Reason]),
    first_name(Source, Name),
    Unusable = unusable(_{kind: "syntax", text: Text, line: At, first: Line, last: Last}, Name, Source).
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

affects(Name, Source, Needed, Affects) :-
    downcase_atom(Name, Small),
    (   Small == answer
    ->  Affects = "answer"
    ;   member(Opening, [':-', '?-', '#', '//']), sub_atom(Source, 0, _, _, Opening)
    ->  Affects = "nothing"
    ;   (   ord_memberchk(Name, Needed), Name \== true
        ;   entry("model", Head), functor(Head, Small, _)
        ;   sub_atom(Source, _, _, _, 'literal(')
        )
    ->  Affects = "model"
    ;   Affects = "nothing"
    ).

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

store(Clauses, Into) :-
    erase_all(Clauses, Into),
    maplist(add_clause(Into), Clauses).

add_clause(into(Module, Mark), clause(Rule, Line, _, _)) :-
    call(Mark, Line, Rule, Marked),
    assertz(Module:Marked, Ref),
    note_line(Ref, Line).

erase_all(Clauses, into(Module, Mark)) :-
    forall(( member(clause(Rule, Line, _, _), Clauses), call(Mark, Line, Rule, (Head :- _)) ),
           retractall(Module:Head)).

% Disarm one refused goal after another. Fails if that does not end in a file that is safe.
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

%!  error_text(+Error, -Text) is det.
%
%   The term, shortened; or succ/2 if that raised it, as it does on a negative time.
%   print_message/2 is not used: a thrown term could steer it.

error_text(Error, Text) :-
    (   subsumes_term(error(_, context(system:succ/2, _)), Error)
    ->  Shown = succ/2
    ;   subsumes_term(error(_, _), Error)
    ->  arg(1, Error, Shown)
    ;   Shown = Error
    ),
    copy_term_nat(Shown, Plain),
    format(string(Text), "~W", [Plain, [quoted(true), max_depth(8), cycles(true)]]).
