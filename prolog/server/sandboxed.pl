:- module(dfm_sandboxed,
          [ serve_sandboxed/0
          ]).
:- use_module(library(apply), [foldl/5, maplist/3]).
:- use_module(library(lists), [member/2, reverse/2]).
:- use_module(library(ordsets), [ord_subtract/3]).
:- use_module(json_text, [json_text/2]).
:- use_module(loader, [load_program/5, set_start/2]).
:- use_module(lines, [at/1, last_line/1, mark/3, without_lines/2]).
:- use_module(names, [name_text/2, note_state/2, text_name/2]).
:- use_module(problems, [error_text/2]).
:- use_module(proofs, [collect_proofs/3, distinct_proofs/4]).
:- use_module(steps).
:- use_module(survey, [declarations/3, outline/2, stated_answers/3, stated_probabilities/3]).
:- use_module(whole, [forget_proofs/0, stand_in/1]).

/** <module> A process that runs one clause file for Python

Each line of standard input is a request, and each line of standard output its
reply. What the file prints goes to standard error while it loads, and nowhere after
that, so it cannot forge a reply.
Python limits time, memory and output from outside.

A literal is [Node, State, T], and a goal is that, "top", or a list of literals.

All requests but `load` take `start` and `goals`.

| `do`      | Also takes               | Gives                                       |
| `load`    | `text`                   | `problems`, `clauses`, `facts`              |
| `rows`    |                          | `answers`: `rows` and `flaws`               |
| `whole`   | `trials`, `budget`       | `trials`: for each goal, its `proofs`       |
| `prove`   | `strategy`, `max_proofs` | `definitions`                               |
| `p`       |                          | `answers`: `values`, each [Number, Line]    |
| `answers` | `names`                  | `answers`: `values`, each [Value, Line]     |

A trial has `assumed` literals, `given` ones that stand in for their nodes' clauses, and
its own `goals`. Its proofs leave out what is assumed.
Any reply or answer can instead be a `fault` with its `line`, or a `limit`. The fault
"unfinished" says only that a budget of inferences ran out.
*/

:- dynamic spent/3, null_stream/1.

% Messages are dropped once a file runs: printing one can call goals in it, and a file can
% throw any term.
:- multifile user:message_hook/3.
user:message_hook(_, _, _) :- nb_current(dfm_line, _).

%!  serve_sandboxed is det.
%
%   Answer each request on standard input. Halt when the input closes, so that no search
%   outlives its caller.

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
    maplist(outline, Clauses, Outlines),
    declarations(program, Clauses, Facts).
answer(prove, Request, _{definitions: Rows}) :-
    atom_string(Strategy, Request.strategy),
    prepare(Request, Strategy, Tmax, Goals),
    collect_proofs(proofs(Strategy, Tmax, count(Request.max_proofs)), Goals, Definitions),
    maplist(json_row, Definitions, Rows).
answer(rows, Request, _{answers: Answers}) :-
    prepare(Request, stepwise, Tmax, Goals),
    forall(member(i(Node, State, _), Goals), note_state(Node, State)),
    maplist(rows_answer(Tmax), Goals, Answers).
answer(whole, Request, _{trials: Trials}) :-
    prepare(Request, remembered, Tmax, _),
    Share is Request.budget // 2,       % so that one goal cannot take it all
    foldl(trial(Tmax, Share), Request.trials, Trials, Request.budget, _).
answer(answers, Request, _{answers: Answers}) :-
    prepare(Request, findall, _, _),
    maplist(answer_briefly(stated_answers(program)), Request.names, Answers).
answer(p, Request, _{answers: Answers}) :-
    prepare(Request, findall, _, Goals),
    maplist(answer_briefly(stated_probabilities(program)), Goals, Answers).

prepare(Request, Strategy, Tmax, Goals) :-
    Tmax = Request.start,
    (   null_stream(Null) -> true ; open_null_stream(Null), assertz(null_stream(Null)) ),
    set_output(Null),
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
        throw(flaw(unfinished, Line))
    ;   true
    ).

% A node whose rows did not finish is not asked again, at that time or later. If it does
% finish one step from the start, its rows are only `deep`: they unroll the model themselves.
rows_answer(Tmax, Goal, Answer) :-
    (   Goal = i(Node, _, T) -> true ; Node-T = Goal-0 ),
    Steps is T - Tmax,
    (   spent(Node, Least, Answer), Steps >= Least
    ->  true
    ;   mended_rows(Tmax, Goal, [], Own),
        (   ( Own.get(fault) == "unfinished" ; get_dict(limit, Own, _) )
        ->  (   Steps > 1, \+ stalls_at_once(Tmax, Goal)
            ->  Answer = _{fault: "deep", line: null, text: ""}
            ;   last_line(Line),
                Answer = _{fault: "unfinished", line: Line, text: ""}
            )
        ;   Answer = Own
        ),
        (   memberchk(Answer.get(fault), ["unfinished", "deep"])
        ->  assertz(spent(Node, Steps, Answer))
        ;   true
        )
    ).

stalls_at_once(Tmax, Goal) :-
    (   Goal = i(Node, State, _)
    ->  T is Tmax + 1,
        rows_answer(Tmax, i(Node, State, T), Answer)
    ;   rows_answer(-1, Goal, Answer)
    ),
    Answer.get(fault) == "unfinished".

% A clause that throws is a flaw, and the node's other clauses are then run without it.
mended_rows(Tmax, Goal, LeftOut, Answer) :-
    answer_briefly(rows_of(Tmax, LeftOut), Goal, Own),
    last_line(Line),
    (   get_dict(fault, Own, Fault),
        \+ memberchk(Fault, ["unfinished", "deep"]),
        integer(Line),
        \+ memberchk(Line, LeftOut),
        mended_rows(Tmax, Goal, [Line|LeftOut], Rest),
        get_dict(flaws, Rest, Flaws)
    ->  Answer = Rest.put(flaws, [Own|Flaws])
    ;   Answer = Own
    ).

rows_of(Tmax, LeftOut, Goal, _{rows: Rows, flaws: Flaws}) :-
    without_lines(LeftOut, rows(program, Tmax, Goal, Found-Seen)),
    findall(_{line: Line, state: State, needs: Needs},
            ( member(row(Line, Solved, Items), Found),
              (   Solved = i(_, Name, _) -> name_text(Name, State) ; State = null ),
              reverse(Items, InOrder),
              maplist(json_item, InOrder, Needs)
            ),
            Rows),
    findall(_{fault: Kind, line: Line, text: "", cut: Cut},
            ( member(Name-Line, Seen),
              atom_string(Name, Kind),
              findall(Text, ( cut_short(Line, Node), name_text(Node, Text) ), Cut)
            ),
            Flaws).

trial(Tmax, Share, Trial, Answers, Left0, Left) :-
    forget_proofs,
    goal_term(Trial.assumed, all(Assumed)),
    goal_term(Trial.given, all(Given)),
    stand_in(Given),
    maplist(goal_term, Trial.goals, Goals),
    foldl(whole_answer(Tmax, Assumed, Share), Goals, Answers, Left0, Left).

whole_answer(Tmax, Assumed, Share, Goal, Answer, Left0, Left) :-
    Budget is max(1, min(Share, Left0)),
    statistics(inferences, Before),
    guarded(briefly(Budget, whole_proofs(Tmax, Assumed), Goal), Answer),
    statistics(inferences, After),
    Left is Left0 - (After - Before).

whole_proofs(Tmax, Assumed, Goal, _{proofs: Proofs}) :-
    sort(Assumed, Known),
    findall(Added,
            ( whole_proof(program, Tmax, Goal, Assumed, Literals),
              sort(Literals, Sorted),
              ord_subtract(Sorted, Known, Added)
            ),
            Repeated),
    sort(Repeated, Distinct),
    maplist(maplist(json_item), Distinct, Proofs).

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
    forall(( member(Kind-Line, Flaws), Kind \== contradicts ), throw(flaw(Kind, Line))),
    forall(( Goal = i(_, _, Time), member(row(Line, _, Items), Found), member(uses(_, _, Next), Items) ),
           (   ( Next < Time, Time < Tmax - 100 ; Next > Time, Time > 100 )
           ->  throw(flaw(runaway, Line))
           ;   true
           )),
    findall(Items, member(row(_, _, Items), Found), Proofs).

as_all(i(Node, State, T), all([i(Node, State, T)])) :- !.
as_all(Goal, Goal).
