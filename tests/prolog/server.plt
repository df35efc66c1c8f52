:- use_module(library(plunit)).

:- begin_tests(server).
:- use_module(library(http/json), [atom_json_dict/3]).
:- use_module('../../prolog/server/jobs').
:- use_module('../../prolog/server/server').

% a is on if it was on a step ago; the cut hides the last clause.
chain("top_event(Tmax, I) :- literal(a, on, 0, Tmax, [], I).
       literal(a, S, T, Tmax, L, [i(a, S, T)|L]) :- T =< Tmax, !.
       literal(a, on, T, Tmax, L0, L) :- T1 is T - 1, literal(a, on, T1, Tmax, L0, L), !.
       literal(a, on, _, _, L, L).").

request(Clauses, findall, Request) :-
    format(string(Request), "~q", [whole(Clauses, -2, [], 3)]).
request(Clauses, stepwise, Request) :-
    format(string(Request), "~q", [step(Clauses)]).

ask(Clauses, Strategy, Key, Value) :-
    once(request(Clauses, Strategy, Request)),
    serve(Request, Reply),
    atom_json_dict(Reply, Answer, []),
    get_dict(Key, Answer, Value).

test(findall_gives_whole_proofs, Found == [[0, [[1]]], [1, "a", "on", -2]]) :-
    chain(Clauses),
    ask(Clauses, findall, definitions, Found).
test(stepwise_gives_the_rows_of_one_step, Found == [["a", "on", [["a", "on", -1]]]]) :-
    chain(Clauses),
    ask(Clauses, stepwise, rows, Found).
test(too_many_proofs, Limit == "proofs") :-
    ask("top_event(_, []) :- repeat.", findall, limit, Limit).
test(no_clause_outlives_its_request) :-
    ask("top_event(_, []).", findall, definitions, _),
    ask("", findall, error, Message),
    once(sub_string(Message, _, _, _, "existence_error")).
test(a_job_can_be_stopped, After == Before) :-
    aggregate_all(count, module_property(_, class(temporary)), Before),
    once(request("top_event(_, _) :- repeat, fail.", findall, Request)),
    start_job(endless, Request),
    \+ await_job(endless, 0.1, _),
    end_job(endless),
    aggregate_all(count, module_property(_, class(temporary)), After).

:- end_tests(server).
