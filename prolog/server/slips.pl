:- module(dfm_slips,
          [ check_query/1,              % +Query
            set_loaded/1,               % +Boolean
            is_loaded/0
          ]).
:- use_module(library(lists), [member/2]).
:- use_module(library(occurs), [sub_term/2]).
:- use_module(library(aggregate), [aggregate_all/3]).
:- use_module(goals, [map_goals/3]).

/** <module> What the prompt says about a slip in a query

The top level answers an unknown predicate with "Correct to ...?", and takes the next
line for the reply. So each query is checked before the top level sees it.
*/

:- dynamic is_loaded/0.
:- multifile user:expand_query/4, user:message_hook/3, prolog:error_message//1.

%!  set_loaded(+Boolean) is det.
%!  is_loaded is semidet.
%
%   Record, and test, whether the last reload succeeded.

set_loaded(Boolean) :-
    retractall(is_loaded),
    (   Boolean == true -> assertz(is_loaded) ; true ).

user:expand_query(Query, throw(Error), Bindings, Bindings) :-
    catch(( check_query(Query), fail ), Error, true).

%!  check_query(+Query) is det.
%
%   @error if Query calls a predicate that does not exist.

check_query(Query) :-
    '$current_typein_module'(Module),
    map_goals(refuse_unknown(Module), Query, _).

refuse_unknown(Module, Goal, _) :-
    callable(Goal),
    Goal \= _:_,
    Goal \== end_of_file,
    \+ predicate_property(Module:Goal, defined),
    functor(Goal, Name, Arity),
    \+ memberchk(Name, [(:-), (?-), (^), ($)]),     % the top level explains these itself
    (   is_loaded
    ->  likely_names(Module, Name, Likely),
        throw(error(dfm(no_predicate(Name/Arity, Likely)), _))
    ;   throw(error(dfm(not_loaded), _))
    ).

% Those of that name with other arities, or else those whose name is nearly the same.
likely_names(Module, Name, Likely) :-
    member(Test, [==, dwim_match]),
    aggregate_all(set(Other/Arity),
                  ( ( current_predicate(Module:Other/Arity) ; Other/Arity = halt/0 ),
                    call(Test, Name, Other)
                  ),
                  Likely),
    Likely \== [],
    !.
likely_names(_, _, []).

% Such a message is written plainly: a file can throw any term, and printing a message can
% call goals in it.
user:message_hook(Message, _, _) :-
    acyclic_term(Message),
    sub_term(Part, Message),
    (   subsumes_term(portray_goal(_), Part)
    ;   catch(text_to_string(Part, Text), error(_, _), fail),
        forall(member(Sign, ["~", "@"]), sub_string(Text, _, _, _, Sign))
    ),
    !,
    format(user_error, "~q~n", [Message]).
% An error in a query is an everyday thing, and needs no heading.
user:message_hook(unhandled_exception(Thrown), _, _) :-
    (   subsumes_term(error(_, _), Thrown)
    ->  Error = Thrown
    ;   subsumes_term(flaw(_, _), Thrown),
        Error = error(dfm(Thrown), _)
    ),
    print_message(error, Error).

prolog:error_message(dfm(not_loaded)) -->
    [ 'Nothing is loaded. Mend the file, and type reload. check. shows its mistakes.' ].
prolog:error_message(dfm(no_predicate(Predicate, []))) -->
    [ 'There is no predicate ~q. help. lists the queries.'-[Predicate] ].
prolog:error_message(dfm(no_predicate(Predicate, [First|Others]))) -->
    [ 'There is no predicate ~q. Did you mean ~q'-[Predicate, First] ],
    alternatives(Others).
prolog:error_message(dfm(flaw(_, Line))) -->
    [ 'The clause at line ~q calls a goal that may not run. check. tells more.'-[Line] ].

alternatives([]) --> [ '?' ].
alternatives([Other|Others]) --> [ ' or ~q'-[Other] ], alternatives(Others).
