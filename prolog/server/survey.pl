:- module(dfm_survey,
          [ outline/2,                  % +Clause, -Outline
            declarations/3,             % +Module, +Clauses, -Facts
            stated_answers/3,           % +Module, +Name, -Reply
            stated_probabilities/3      % +Module, +Literal, -Reply
          ]).
:- use_module(library(apply), [exclude/3, maplist/3]).
:- use_module(library(lists), [member/2]).
:- use_module(library(solution_sequences), [limit/2]).
:- use_module('../prolog/dfm/model', [mention/4]).
:- use_module(lines, [last_line/1]).
:- use_module(names, [name_text/2, note_state/2]).
:- use_module(vetting, [declaration/1]).

/** <module> What a clause file says, as JSON for Python to check */

%!  outline(+Clause, -Outline:dict) is det.
%
%   The clause's lines, its predicate, and each literal or i term in it.

outline(clause((Head :- Body), Line, Last, Names), Outline) :-
    functor(Head, Name, Arity),
    findall(Mention, outline_mention(Head, Body, Names, Mention), Mentions),
    format(string(Text), "~w", [Name]),
    Outline = _{line: Line, last: Last, name: Text, arity: Arity, mentions: Mentions}.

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
              catch(Module:Head, flaw(broken, _), fail),
              once(( member(clause((Own :- _), Line, _, _), Clauses), \+ Own \= Head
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

%!  stated_answers(+Module, +Name:string, -Reply:dict) is det.
%
%   Reply.values has [Value, Line] for each answer to a question. A number may be written
%   as a sum, such as 0.1 * 0.3.

stated_answers(Module, Text, _{values: Values}) :-
    atom_string(Name, Text),
    findall([Value, Line],
            ( current_predicate(Module:answer/2),
              Module:answer(Name, Term),
              last_line(Line),
              (   compound(Term), \+ is_list(Term), catch(Number is Term, error(_, _), fail)
              ->  json_value(Number, Value)
              ;   json_value(Term, Value)
              )
            ),
            Values).

%!  stated_probabilities(+Module, +Literal, -Reply:dict) is det.
%
%   Reply.values has [Number, Line] for each solution of p/2, the first of which counts.
%   A general clause below a special case is a default, and is left out where the case applies.

stated_probabilities(Module, Literal, _{values: Values}) :-
    findall(Term-Line, limit(20, ( current_predicate(Module:p/2), Module:p(Literal, Term), last_line(Line) )), All),
    (   All = [First|Later]
    ->  exclude(is_default(Module, First), Later, Rivals),
        maplist(probability_value, [First|Rivals], Values)
    ;   Values = []
    ).

is_default(Module, _-SpecialLine, _-Line) :-
    p_clause(Module, SpecialLine, Special, Test),
    p_clause(Module, Line, General, true),
    subsumes_term(General, Special),
    ( Test \== true ; Special \=@= General ),
    SpecialLine \== Line,
    !.

p_clause(Module, Line, Literal, Body) :-
    clause(Module:p(Literal, _), (dfm_lines:enter(Line), Body)).

probability_value(Term-Line, [Value, Line]) :-
    catch(Number is float(Term), error(_, _), throw(flaw(probability, Line))),
    format(string(Value), "~17e", [Number]).

% Lists and i/3 terms become lists, and all else text.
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
