:- module(dfm_survey,
          [ outline/2,                  % +Clause, -Outline
            declarations/3,             % +Module, +Clauses, -Facts
            json_value/2                % +Term, -Value
          ]).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(lists), [member/2]).
:- use_module('../prolog/dfm/model', [mention/4]).
:- use_module(names, [name_text/2, note_state/2]).
:- use_module(vetting, [declaration/1]).

/** <module> What a clause file says, as JSON for Python to check */

%!  outline(+Clause, -Outline:dict) is det.
%
%   The clause's lines, its predicate, and each literal or i term in it.

outline(clause(Term, Line, Last, Names), Outline) :-
    parts(Term, Head, Body),
    functor(Head, Name, Arity),
    findall(Mention, outline_mention(Head, Body, Names, Mention), Mentions),
    format(string(Text), "~w", [Name]),
    Outline = _{line: Line, last: Last, name: Text, arity: Arity, mentions: Mentions}.

parts((Head :- Body), Head, Body) :- !.
parts(Head, Head, true).

outline_mention(Head, Body, Names, Mention) :-
    member(Part-Term, [head-Head, body-Body]),
    \+ functor(Head, constraint, 2),    % its states are lists
    \+ functor(Head, answer, 2),
    mention(Term, Functor, Arity, Arguments),
    (   Functor == i -> Role = "item" ; Part == head -> Role = "head" ; Role = "call" ),
    (   Arguments = [Node, State|_] -> true ; true ),
    (   memberchk(Functor/Arity, [literal/6, i/3]) -> note_state(Node, State) ; true ),
    maplist(name_text, [Node, State], [NodeText, StateText]),
    maplist(variable_name(Names), [Node, State], Variables),
    Mention = _{role: Role, arity: Arity, node: NodeText, state: StateText, variables: Variables}.

variable_name(Names, Term, Text) :-
    (   member(Name=Variable, Names), Variable == Term
    ->  atom_string(Name, Text)
    ;   Text = null
    ).

%!  declarations(+Module, +Clauses, -Facts) is det.
%
%   Facts has [Name, Line, Arguments] for each solution of each declaration.

declarations(Module, Clauses, Facts) :-
    findall([Text, Line, Values],
            ( declaration(Head),
              current_predicate(_, Module:Head),
              Module:Head,
              once(( member(clause(Term, Line, _, _), Clauses), parts(Term, Own, _), \+ Own \= Head
                   ; Line = null
                   )),
              (   Head = states(Node, States), is_list(States)
              ->  forall(member(State, States), note_state(Node, State))
              ;   true
              ),
              Head =.. [Name|Arguments],
              atom_string(Name, Text),
              maplist(json_value, Arguments, Values)
            ),
            Facts).

%!  json_value(+Term, -Value) is det.
%
%   Lists and i/3 terms become lists, and all else text.

json_value(Term, Value) :-
    (   is_list(Term)
    ->  maplist(json_value, Term, Value)
    ;   subsumes_term(i(_, _, _), Term)
    ->  Term = i(Node, States, When),
        format(string(Time), "~w", [When]),
        maplist(json_value, [Node, States], [NodeText, Texts]),
        Value = [NodeText, Texts, Time]
    ;   float(Term)
    ->  format(string(Value), "~w", [Term])
    ;   name_text(Term, Value)
    ).
