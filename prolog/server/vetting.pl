:- module(dfm_vetting,
          [ refusal/4,                  % +Module, +Clauses, +Goal, -Refusal
            qualifier_in/2,             % +Term, -Module
            call_own/4,                 % +Module, +Line, +Closure, +Arguments
            entry/2,                    % ?Part, ?Head
            declaration/1               % ?Head
          ]).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(occurs), [sub_term/2]).
:- use_module(library(prolog_format), [format_types/2]).
:- use_module(library(prolog_wrap), [wrap_predicate/4]).
:- use_module(library(sandbox), [safe_goal/1]).
:- use_module(goals, [map_goals/3]).

/** <module> Decide whether the goals of a loaded clause file may run

library(sandbox) follows every call that the entry points and the directives can
reach. Code that they cannot reach is never run, and so may do as it likes.
*/

:- multifile sandbox:safe_primitive/1, sandbox:safe_meta/2, sandbox:safe_global_variable/1.
:- dynamic known_safe/1.

% These print on the current output only, which the caller counts and throws away.
sandbox:safe_primitive(system:nl).
sandbox:safe_primitive(system:tab(_)).
sandbox:safe_primitive(system:write(_)).
sandbox:safe_primitive(system:writeq(_)).
sandbox:safe_primitive(system:print(_)).
sandbox:safe_primitive(system:write_canonical(_)).
sandbox:safe_primitive(system:flush_output).

% harmless/3 gives the file's global variables and counters such names.
sandbox:safe_global_variable(Key) :- is_files_own(Key).
sandbox:safe_meta('$syspreds':flag(Key, _, _), []) :- is_files_own(Key).

is_files_own(Key) :-
    atom(Key),
    sub_atom(Key, 0, _, _, 'the file\'s ').

% The DFM library calls nothing of the file but its entry points, which are vetted anyway.
sandbox:safe_meta(Module:Goal, []) :-
    atom(Module),
    sub_atom(Module, 0, _, _, dfm_),
    predicate_property(dfm:Goal, exported),
    predicate_property(dfm:Goal, implementation_module(Module)).

% library(sandbox) allows a few goals that load code, or can be made to call what it has not
% seen. These wrappers refuse them.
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
declaration(failed_states(_, _)).
declaration(failure_process(_, _, _, _)).
declaration(helper_node(_)).
declaration(step_length(_)).
declaration(named_top(_, _)).
declaration(index_set(_, _)).

%!  entry(?Part, ?Head) is nondet.
%
%   A predicate of the file that dfmlp calls, for the "model" or for an "answer".

entry("model", literal(_, _, _, _, _, _)).
entry("model", '$row'(_, _, _, _, _, _)).
entry("model", top_event(_, _)).
entry("model", p(_, _)).
entry("model", Head) :- declaration(Head).
entry("answer", answer(_, _)).

%!  qualifier_in(+Term, -Module) is semidet.
%
%   Term names a module that is no library. The sandbox would let a file call what
%   dfmlp's own modules export, so such a term is never loaded.

qualifier_in(Term, Qualifier) :-
    sub_term(Sub, Term),
    subsumes_term(_:_, Sub),
    arg(1, Sub, Qualifier),
    atom(Qualifier),
    current_module(Qualifier),
    \+ module_property(Qualifier, class(library)),
    !.

%!  call_own(+Module, +Line, +Closure, +Arguments) is nondet.
%
%   As call/N, for a goal that was built while the file ran. It must be of a predicate
%   that the file defines, and that is safe whatever its arguments are.
%
%   @throws flaw(unknown, Line) for any other goal.

call_own(Module, Line, Closure, Arguments) :-
    (   callable(Closure),
        Closure =.. Parts0,
        append(Parts0, Arguments, Parts),
        Goal =.. Parts,
        functor(Goal, Name, Arity),
        safe_own(Module:Name/Arity)
    ->  Module:Goal
    ;   throw(flaw(unknown, Line))
    ).

sandbox:safe_primitive(dfm_vetting:call_own(_, _, _, _)).

safe_own(Predicate) :-
    known_safe(Predicate),
    !.
safe_own(Module:Name/Arity) :-
    Name \== (:),
    current_predicate(Module:Name/Arity),
    functor(Head, Name, Arity),
    predicate_property(Module:Head, implementation_module(Module)),
    catch(safe_goal(Module:Head), error(_, _), fail),
    assertz(known_safe(Module:Name/Arity)).

%!  refusal(+Module, +Clauses, +Goal, -Refusal) is semidet.
%
%   Goal may not run. Refusal is refusal(Kind, Name/Arity, Clause), where Clause is the one
%   of Clauses that calls Name/Arity, or `none`. Kind is "undefined", "refused" or "unknown".

refusal(Module, Clauses, Goal, refusal(Kind, Name/Arity, Clause)) :-
    catch(( safe_goal(Module:Goal), fail ), Thrown, true),
    (   Thrown = error(Error, Context) -> true ; throw(Thrown) ),
    culprit(Error, Goal, Kind0, Culprit),
    (   subsumes_term(sandbox(_, _), Context) -> arg(2, Context, Parents) ; Parents = [] ),
    (   blame([Culprit|Parents], Module, Clauses, Name/Arity, Clause)
    ->  true
    ;   Kind0 == "unknown", calls_variable(Parents, Clauses, Clause)
    ->  Name/Arity = call/1
    ;   predicate(Culprit, Name/Arity),
        Clause = none
    ),
    (   Kind0 == "unknown", risky(Name, []) -> Kind = "refused" ; Kind = Kind0 ).

calls_variable(Parents, Clauses, Clause) :-
    member(Parent, Parents),
    written_head(Parent, Head),
    clause_for(Head, Clauses, Clause, Body),
    map_goals(if_variable, Body, Changed),
    Changed \== Body,
    !.

if_variable(Goal, variable) :- var(Goal).

% Each of Clauses whose head is an instance of Head, with its body. An unbound Head fits all.
clause_for(Head, Clauses, Clause, Body) :-
    member(Clause, Clauses),
    Clause = clause((Written :- Body), _, _, _),
    subsumes_term(Head, Written).

% The most general head of a goal's predicate, as the file writes it.
written_head(Goal, Head) :-
    predicate(Goal, Name0/Arity),
    (   Name0 == '$row' -> Name = literal ; Name = Name0 ),
    functor(Head, Name, Arity).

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
blame(Chain, Module, Clauses, Called, Clause) :-
    (   append(Inner, [Own|_], Chain), Inner \== [], subsumes_term(Module:_, Own),
        written_head(Own, Head),
        \+ \+ member(clause((Head :- _), _, _, _), Clauses)
    ->  true
    ;   Inner = Chain
    ),
    member(Exactly, [true, false]),
    member(Goal, Inner),
    predicate(Goal, Called),
    clause_for(Head, Clauses, Clause, Body),
    writes(Body, Called, Exactly),
    \+ ( Exactly == true, member(Deeper, Inner), predicate(Deeper, Other), closure_in(Body, Other) ),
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
