:- module(dfm_goals,
          [ map_goals/3,                % :Change, +Body0, -Body
            harmless/3,                 % +Own, +Goal0, -Goal
            called_names/3              % +Rules, +Term, -Names
          ]).
:- use_module(library(apply), [maplist/4]).
:- use_module(library(lists), [member/2]).
:- use_module(library(occurs), [sub_term/2]).
:- use_module(library(ordsets), [ord_memberchk/2, ord_subtract/3, ord_union/3]).

/** <module> The goals in the body of a clause: finding them, and replacing them

Nothing here is trusted for safety. The sandbox vets the clauses as they come out.
*/

:- meta_predicate map_goals(2, +, -).

%!  map_goals(:Change, +Body0, -Body) is det.
%
%   Replace each goal G0 for which call(Change, G0, G) succeeds. G0 may be a variable.

map_goals(Change, Body0, Body) :-
    (   compound(Body0),
        compound_name_arity(Body0, Name, Arity),
        compound_name_arity(Modes, Name, Arity),
        control(Modes)
    ->  Modes =.. [_|Kinds],
        Body0 =.. [_|Arguments0],
        maplist(map_argument(Change), Kinds, Arguments0, Arguments),
        Goal =.. [Name|Arguments]
    ;   Goal = Body0
    ),
    (   call(Change, Goal, Changed) -> Body = Changed ; Body = Goal ).

map_argument(Change, goal, Goal0, Goal) :- !, map_goals(Change, Goal0, Goal).
map_argument(_, data, Term, Term).

control((goal, goal)).
control((goal ; goal)).
control((goal -> goal)).
control((goal *-> goal)).
control(\+ goal).
control(not(goal)).
control(once(goal)).
control(ignore(goal)).
control(time(goal)).
control(forall(goal, goal)).
control(findall(data, goal, data)).
control(aggregate_all(data, goal, data)).
control(bagof(data, goal, data)).
control(setof(data, goal, data)).
control(data ^ goal).
control(limit(data, goal)).
control(catch(goal, data, goal)).
control(data >> goal).

%!  harmless(+Own, +Goal0, -Goal) is semidet.
%
%   Goal0 prints, debugs or counts in a way that the sandbox refuses, and Goal proves the same
%   in a way that it accepts. Own lists the Name/Arity that the file defines itself.

harmless(Own, Goal0, Goal) :-
    callable(Goal0),
    functor(Goal0, Name, Arity),
    once(stand_in(Goal0, Name/Arity, Goal)),
    \+ ord_memberchk(Name/Arity, Own).

stand_in(_, Predicate, true) :-
    memberchk(Predicate,
              [ debug/0, debug/1, debug/3, nodebug/0, nodebug/1, trace/0, trace/1, notrace/0,
                gtrace/0, spy/1, nospy/1, listing/1, print_message/2, print_message_lines/3,
                statistics/0, ttyflush/0, flush_output/1 ]).
stand_in(Goal0, Predicate, Goal) :-     % so that they cannot be dfmlp's own, or a library's
    memberchk(Predicate, [b_getval/2, b_setval/2, nb_getval/2, nb_setval/2, nb_current/2, flag/3]),
    Goal0 =.. [Name, Key|Arguments],
    atom(Key),
    atom_concat('the file\'s ', Key, Own),
    Goal =.. [Name, Own|Arguments].
stand_in(debugging(_), _, fail).
stand_in(time(Goal), _, call(Goal)).
stand_in(assertion(Goal), _, ( \+ \+ Goal -> true ; throw(error(assertion_failed(Goal), _)) )).
stand_in(current_output(Stream), _, Stream = user_output).
stand_in(put_char(Char), _, write(Char)).
stand_in(put(Code), _, format("~c", [Code])).
stand_in(portray_clause(Term), _, ( writeq(Term), writeln('.') )).
stand_in(write_term(Term, _), _, writeq(Term)).
stand_in(print(Term), _, writeq(Term)).
stand_in(format(Format, Argument), _, format(Format, [Argument])) :-
    nonvar(Argument),
    Argument \= [],
    Argument \= [_|_].
stand_in(ansi_format(_, Format, Arguments), _, Goal) :-
    plainest(format(Format, Arguments), Goal).
stand_in(format(Stream, Format, Arguments), _, Goal) :-
    atom(Stream),
    plainest(format(Format, Arguments), Goal).
stand_in(Goal0, Predicate, Goal) :-     % a file cannot open a stream, so it is a standard one
    memberchk(Predicate,
              [ nl/1, put_char/2, tab/2, write/2, writeln/2, writeq/2, print/2, write_canonical/2,
                write_term/3, portray_clause/2 ]),
    Goal0 =.. [Name, _|Arguments],
    Plain =.. [Name|Arguments],
    plainest(Plain, Goal).

plainest(Goal0, Goal) :-
    (   harmless([], Goal0, Plain) -> Goal = Plain ; Goal = Goal0 ).

%!  called_names(+Rules, +Term, -Names:ordset) is det.
%
%   The names in Term, those in the Rules of these names, and so on. It holds every
%   predicate that Term can call, and more.

called_names(Rules, Term, Names) :-
    names_in(Term, First),
    close_names(First, First, Rules, Names).

close_names([], Names, _, Names) :- !.
close_names(Fresh, Known0, Rules, Names) :-
    findall(Rule,
            ( member(Rule, Rules), Rule = (Head :- _), name_of(Head, Name), ord_memberchk(Name, Fresh) ),
            Reached),
    names_in(Reached, Found),
    ord_subtract(Found, Known0, Next),
    ord_union(Known0, Next, Known),
    close_names(Next, Known, Rules, Names).

names_in(Term, Names) :-
    findall(Name, ( sub_term(Sub, Term), name_of(Sub, Name) ), All),
    sort(All, Names).

name_of(Term, Name) :-
    (   compound(Term) -> compound_name_arity(Term, Name, _) ; atom(Term), Name = Term ).
