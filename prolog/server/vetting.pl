:- module(dfm_vetting,
          [ refusals/4,                 % +Module, +Terms, +Goals, -Problems
            declaration/1               % ?Head
          ]).
:- use_module(library(apply), [foldl/4]).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(occurs), [sub_term/2]).
:- use_module(library(prolog_format), [format_types/2]).
:- use_module(library(prolog_wrap), [wrap_predicate/4]).
:- use_module(library(sandbox), [safe_goal/1]).

/** <module> Decide whether a loaded clause file may run

library(sandbox) follows every call that the entry points and the directives can
reach. Code that they cannot reach is never run, and so may do as it likes.
*/

:- multifile sandbox:safe_primitive/1, sandbox:safe_meta/2.

% These print on the current output only, which the caller counts and throws away.
sandbox:safe_primitive(system:nl).
sandbox:safe_primitive(system:tab(_)).
sandbox:safe_primitive(system:write(_)).
sandbox:safe_primitive(system:writeq(_)).
sandbox:safe_primitive(system:print(_)).
sandbox:safe_primitive(system:write_canonical(_)).
sandbox:safe_primitive(system:flush_output).

% The DFM library calls nothing of the file but its entry points, which are vetted anyway.
sandbox:safe_meta(Module:Goal, []) :-
    atom(Module),
    sub_atom(Module, 0, _, _, dfm_),
    predicate_property(dfm:Goal, exported),
    predicate_property(dfm:Goal, implementation_module(Module)).

% It also allows a few goals that load code, or can be made to call what it has not seen.
:- initialization(wrap_predicate(sandbox:safe_primitive(G), dfm, Safe, (dfm_vetting:tame(G), Safe))).
:- initialization(wrap_predicate(sandbox:safe_meta(G, _), dfm, Safe, (dfm_vetting:tame(G), Safe))).

tame(Qualified) :-
    strip_module(Qualified, _, Goal),
    \+ ( callable(Goal), Goal =.. [Name|Arguments], risky(Name, Arguments) ).

risky(Name, _) :-
    memberchk(Name, [ use_module, load_files, print_message, message_to_string, message_to_codes,
                      set_prolog_flag, undo, debug ]).
risky(term_string, [_, _, _]).
risky(Name, [Clause]) :-
    memberchk(Name, [assert, asserta, assertz]),
    compound(Clause),
    compound_name_arity(Clause, Neck, _),
    memberchk(Neck, [(=>), (?=>)]).
risky(format, Arguments) :-     % ~W takes the option portray_goal
    append(_, [Format, _], Arguments),
    \+ var(Format),
    \+ catch(( format_types(Format, Types), \+ memberchk(list, Types) ), error(_, _), fail).

%!  declaration(?Head) is nondet.
%
%   A predicate in which a file can say more about its model.

declaration(initial_time(_)).
declaration(states(_, _)).
declaration(failure_node(_, _)).
declaration(failure_node_of(_, _)).
declaration(markov_move(_, _, _, _)).
declaration(constraint(_, _)).
declaration(ccf_group(_, _, _, _)).

entry(literal(_, _, _, _, _, _)).
entry('$row'(_, _, _, _, _, _)).
entry(top_event(_, _)).
entry(p(_, _)).
entry(answer(_, _)).
entry(Head) :- declaration(Head).

%!  refusals(+Module, +Terms, +Goals, -Problems) is det.
%
%   Terms are all that were read, and Goals the directives that are to run.

refusals(Module, Terms, Goals, Problems) :-
    findall(Problem, ( member(Clause, Terms), banned(Clause, Problem) ), Banned),
    (   Banned \== []
    ->  Problems = Banned
    ;   findall(goal(Head, 1, 1), ( entry(Head), current_predicate(_, Module:Head) ), Entries),
        append(Entries, Goals, All),
        foldl(vet(Module, Terms), All, Problems, [])
    ).

% The sandbox would let a file call what dfmlp's own modules export.
banned(clause(Term, Line, Last, _), _{kind: "refused", line: Line, last: Last, text: Text}) :-
    once(( sub_term(Sub, Term),
           subsumes_term(_:_, Sub),
           arg(1, Sub, Qualifier),
           atom(Qualifier),
           current_module(Qualifier),
           \+ module_property(Qualifier, class(library))
         )),
    format(string(Text), "~q:", [Qualifier]).

vet(Module, Terms, goal(Goal, Line, Last), Problems0, Problems) :-
    catch(safe_goal(Module:Goal), error(Error, Context), true),
    (   var(Error)
    ->  Problems0 = Problems
    ;   culprit(Error, Goal, Kind0, Culprit),
        (   subsumes_term(sandbox(_, _), Context) -> arg(2, Context, Parents) ; Parents = [] ),
        (   blame([Culprit|Parents], Module, Terms, Name/Arity, At, To)
        ->  true
        ;   predicate(Culprit, Name/Arity), At = Line, To = Last
        ),
        (   Kind0 == "unknown", risky(Name, []) -> Kind = "refused" ; Kind = Kind0 ),
        format(string(Text), "~q", [Name/Arity]),
        Problems0 = [_{kind: Kind, line: At, last: To, text: Text}|Problems1],
        (   Kind == "undefined",
            predicate(Culprit, Name/Arity),
            \+ current_predicate(Module:Name/Arity),
            catch(dynamic(Module:Name/Arity), error(_, _), fail)
        ->  vet(Module, Terms, goal(Goal, Line, Last), Problems1, Problems)  % look for more
        ;   Problems1 = Problems
        )
    ).

culprit(existence_error(procedure, Goal), _, "undefined", Goal) :- !.
culprit(permission_error(_, _, Goal), _, "refused", Goal) :- !.
culprit(instantiation_error, _, "unknown", call(_)) :- !.
culprit(_, Goal, "refused", Goal).

predicate(Goal, Name/Arity) :-
    strip_module(Goal, _, Plain),
    (   callable(Plain)
    ->  functor(Plain, Name, Arity)
    ;   Name/Arity = call/1
    ).

% Chain leads from the culprit outwards. Blame the innermost goal that the file itself
% has written, in a clause of the predicate that was being followed if there is one.
blame(Chain, Module, Terms, Called, Line, Last) :-
    (   append(Inner, [Own|_], Chain), Inner \== [], subsumes_term(Module:_, Own),
        predicate(Own, Name0/Arity),
        ( Name0 == '$row' -> Name = literal ; Name = Name0 ),
        functor(Head, Name, Arity),
        \+ \+ member(clause((Head :- _), _, _, _), Terms)
    ->  Pattern = (Head :- _)
    ;   Inner = Chain
    ),
    member(Exactly, [true, false]),
    member(Goal, Inner),
    predicate(Goal, Called),
    member(clause(Pattern, Line, Last, _), Terms),
    writes(Pattern, Called, Exactly),
    \+ ( Exactly == true, member(Deeper, Inner), predicate(Deeper, Other), closure_in(Pattern, Other) ),
    !.

writes(Term, Name/Arity, Exactly) :-
    sub_term(Goal, Term),
    callable(Goal),
    functor(Goal, Name, Written),
    ( Written == Arity ; Exactly == false ),
    !.

% As in maplist(shell, Commands): the name is there without its arguments.
closure_in(Term, Name/Arity) :-
    Arity > 0,
    writes(Term, Name/0, true).
