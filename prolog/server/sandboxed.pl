:- module(dfm_sandboxed,
          [ serve_sandboxed/0
          ]).
:- use_module(library(apply), [maplist/3, maplist/5]).
:- use_module(library(pairs), [pairs_keys_values/3]).
:- use_module(library(lists), [member/2, reverse/2]).
:- use_module('../prolog/dfm/model', [declared/1]).
:- use_module(json_text, [json_text/2]).
:- use_module(loader, [error_text/2, load_program/5, set_start/2]).
:- use_module(names, [name_text/2, text_name/2]).
:- use_module(proofs, [collect_proofs/3, distinct_proofs/4]).
:- use_module(steps).
:- use_module(survey, [declarations/3, json_value/2, outline/2]).

/** <module> A process that runs one clause file for Python

Each line of standard input is a request, and each line of standard output its
reply. The file's own printing goes to standard error, so it cannot forge a reply.
Python limits time, memory and output from outside.

A literal is [Node, State, T], and a goal is that, "top", or a list of literals.

All requests but `load` take `start` and `goals`.

| `do`      | Also takes               | Gives                                |
| `load`    | `text`                   | `problems`, `clauses`, `facts`       |
| `rows`    |                          | `answers`: `rows` and `flaws`        |
| `whole`   | `assumed`, `budgets`     | `answers`: `proofs` and `inferences` |
| `prove`   | `strategy`, `max_proofs` | `definitions`                        |
| `p`       |                          | `answers`: `value` and `line`        |
| `answers` | `names`                  | `answers`: `values` and `line`       |

Any reply or answer can instead be a `fault` with its `line`, or a `limit`.
*/

% Printing a message can call goals in it, and a file can throw any term.
:- multifile user:message_hook/3.
user:message_hook(_, _, _) :- nb_current(dfm_line, _).

%!  serve_sandboxed is det.
%
%   Halt when the input closes, so that no search outlives its caller.

serve_sandboxed :-
    prompt(_, ''),
    stream_property(Replies, alias(user_output)),
    set_stream(user_input, encoding(utf8)),
    set_stream(Replies, encoding(utf8)),
    set_stream(user_error, encoding(utf8)),
    set_stream(user_error, alias(user_output)),
    set_output(user_error),
    thread_create(answer_all(Replies), Worker, [detached(true), at_exit(end_line(Replies))]),
    repeat,
    read_line_to_string(user_input, Line),
    (   Line == end_of_file
    ->  !
    ;   thread_send_message(Worker, Line),
        fail
    ).

answer_all(Replies) :-
    repeat,
    thread_get_message(Line),
    json_text(Request, Line),
    atom_string(Verb, Request.do),
    guarded(answer(Verb, Request), Answer),
    json_text(Answer, Reply),
    write(Replies, Reply),
    end_line(Replies),
    fail.

end_line(Stream) :-
    nl(Stream),
    flush_output(Stream).

guarded(Goal, Answer) :-
    at(null),
    catch(call(Goal, Answer), Error, failure(Error, Answer)),
    !.
guarded(_, _{fault: "error", line: null, text: "failed"}).

failure(Error, _{limit: "memory"}) :- subsumes_term(error(resource_error(_), _), Error), !.
failure(Error, _{limit: "proofs"}) :- Error == too_many_proofs, !.
failure(Error, _{fault: Kind, line: Line, text: ""}) :-
    subsumes_term(flaw(_, _), Error),
    Error = flaw(Name, Line),
    atom(Name),
    ( integer(Line) ; Line == null ),
    !,
    atom_string(Name, Kind).
failure(Error, _{fault: Kind, line: Line, text: Text}) :-
    last_line(Line),
    (   subsumes_term(not_literals(_), Error)
    ->  Kind = "not_literals",
        arg(1, Error, Shown)
    ;   Kind = "error",
        Shown = Error
    ),
    error_text(Shown, Text).

answer(load, Request, _{problems: Problems, clauses: Outlines, facts: Facts}) :-
    use_strategy(program, findall),
    load_program(Request.text, program, mark, Clauses, Problems),
    (   Problems == []
    ->  maplist(outline, Clauses, Outlines),
        declarations(program, Clauses, Facts)
    ;   Outlines = [],
        Facts = []
    ).
answer(prove, Request, _{definitions: Rows}) :-
    atom_string(Strategy, Request.strategy),
    prepare(Request, Strategy, Tmax, Goals),
    collect_proofs(proofs(Strategy, Tmax, count(Request.max_proofs)), Goals, Definitions),
    maplist(json_row, Definitions, Rows).
answer(rows, Request, _{answers: Answers}) :-
    prepare(Request, stepwise, Tmax, Goals),
    maplist(answer_briefly(rows_of(Tmax)), Goals, Answers).
answer(whole, Request, _{answers: Answers}) :-
    prepare(Request, findall, Tmax, Goals),
    maplist(goal_term, Request.assumed, Lists),
    maplist(whole_answer(Tmax), Goals, Lists, Request.budgets, Answers).
answer(answers, Request, _{answers: Answers}) :-
    prepare(Request, findall, _, _),
    maplist(answer_briefly(stated_answers), Request.names, Answers).
answer(p, Request, _{answers: Answers}) :-
    prepare(Request, findall, _, Goals),
    maplist(answer_briefly(probability), Goals, Answers).

prepare(Request, Strategy, Tmax, Goals) :-
    Tmax = Request.start,
    set_start(program, Tmax),
    use_strategy(program, Strategy),
    maplist(goal_term, Request.goals, Goals).

goal_term("top", top) :- !.
goal_term([NodeText, StateText, T], i(Node, State, T)) :-
    string(NodeText),
    !,
    text_name(NodeText, Node),
    (   StateText == null -> true ; text_name(StateText, State) ).
goal_term(Texts, all(Literals)) :-
    maplist(goal_term, Texts, Literals).

% One goal that loops or throws should not hide the answers to the others.
answer_briefly(Question, Goal, Answer) :-
    guarded(briefly(2_000_000, Question, Goal), Answer).

briefly(Budget, Question, Goal, Answer) :-
    call_with_inference_limit(call(Question, Goal, Answer), Budget, Outcome),
    (   Outcome == inference_limit_exceeded
    ->  last_line(Line),
        throw(flaw(endless, Line))
    ;   true
    ).

rows_of(Tmax, Goal, _{rows: Rows, flaws: Flaws}) :-
    rows(program, Tmax, Goal, Found-Seen),
    findall(_{line: Line, state: State, needs: Needs},
            ( member(row(Line, Solved, Items), Found),
              (   Solved = i(_, Name, _) -> name_text(Name, State) ; State = null ),
              reverse(Items, InOrder),
              maplist(json_item, InOrder, Needs)
            ),
            Rows),
    findall(_{fault: Kind, line: Line, text: ""},
            ( member(Name-Line, Seen), atom_string(Name, Kind) ),
            Flaws).

whole_answer(Tmax, Goal, all(Assumed), Budget, Answer) :-
    guarded(briefly(Budget, whole_proofs(Tmax, Assumed), Goal), Answer).

whole_proofs(Tmax, Assumed, Goal, _{proofs: Proofs, inferences: Used}) :-
    statistics(inferences, Before),
    findall(Proof,
            ( whole_proof(program, Tmax, Goal, Assumed, Literals),
              sort(Literals, Sorted),
              maplist(json_item, Sorted, Proof)
            ),
            Repeated),
    sort(Repeated, Proofs),
    statistics(inferences, After),
    Used is After - Before.

% A number may be written as a sum, such as 0.1 * 0.3.
stated_answers(Text, _{values: Values, line: Line}) :-
    atom_string(Name, Text),
    findall(Value-At,
            ( declared(answer(Name, Term)),
              last_line(At),
              (   compound(Term), \+ is_list(Term), catch(Number is Term, error(_, _), fail)
              ->  json_value(Number, Value)
              ;   json_value(Term, Value)
              )
            ),
            Pairs),
    pairs_keys_values(Pairs, Values, Lines),
    (   Lines = [Line|_] -> true ; Line = null ).

probability(Literal, _{value: Value, line: Line}) :-
    (   declared(p(Literal, Term))
    ->  last_line(Line),
        catch(Number is float(Term), error(_, _), throw(flaw(probability, Line))),
        format(string(Value), "~17e", [Number])
    ;   Value-Line = null-null
    ).

json_item(Item, [Kind, Node, State, T]) :-
    Item =.. [Functor, NodeName, StateName, T],
    atom_string(Functor, Kind),
    maplist(name_text, [NodeName, StateName], [Node, State]).

json_row(sum(Id, Products), [Id, Products]).
json_row(leaf(Id, Node, State, T), [Id|Literal]) :-
    json_item(i(Node, State, T), [_|Literal]).

proofs(findall, Tmax, Count, goal(Goal), Proofs) :-
    distinct_proofs(Proof, whole_proof(program, Tmax, Goal, [], Proof), Count, Proofs).
proofs(stepwise, Tmax, _, Item, Proofs) :-
    (   Item = uses(Node, State, T) -> Goal = i(Node, State, T) ; Item = goal(Own), as_all(Own, Goal) ),
    rows(program, Tmax, Goal, Found-Flaws),
    forall(member(Kind-Line, Flaws), throw(flaw(Kind, Line))),
    forall(( Goal = i(_, _, Time), member(row(Line, _, Items), Found), member(uses(_, _, Next), Items) ),
           (   ( Next < Time, Time < Tmax - 100 ; Next > Time, Time > 100 )
           ->  throw(flaw(runaway, Line))
           ;   true
           )),
    findall(Items, member(row(_, _, Items), Found), Proofs).

as_all(i(Node, State, T), all([i(Node, State, T)])) :- !.
as_all(Goal, Goal).
