:- module(dfm_server,
          [ serve/2,                    % +Request, -Reply
            serve_stdio/0
          ]).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(modules), [in_temporary_module/3]).
:- use_module(generated, [prove_generated/5]).
:- use_module(json_text, [json_text/2]).

/** <module> The border between Python and Prolog

Only JSON text crosses it, so every back end gives the same answers.
*/

%!  serve(+Request:text, -Reply:string) is det.
%
%   Request has the keys `clauses`, `strategy`, `start`, `max_proofs` and
%   `goals`: the text of a list of literals to prove besides the top event. The
%   clauses live in a module of their own, which is gone afterwards.
%
%   Reply has one key. `definitions` lists [Id, Products] and [Id, Node, State, T],
%   as in collect_proofs/3. `limit` is "proofs" or "memory". `error` is a message.

serve(Request, Reply) :-
    catch(answer(Request, Answer), Error, failure(Error, Answer)),
    json_text(Answer, Reply).

answer(Request, _{definitions: Rows}) :-
    json_text(Job, Request),
    _{clauses: Text, goals: List, strategy: Name, start: Tmax, max_proofs: MaxProofs} :< Job,
    atom_string(Strategy, Name),
    term_string(Goals, List),
    in_temporary_module(Module,
                        set_module(Module:base(system)),
                        prove_generated(Text, search(Strategy, Module, Tmax), Goals, MaxProofs,
                                        Definitions)),
    maplist(json_row, Definitions, Rows).

% Names go as strings: JSON would give the atoms true and null another meaning.
json_row(sum(Id, Products), [Id, Products]).
json_row(leaf(Id, Node, State, T), [Id, NodeText, StateText, T]) :-
    atom_string(Node, NodeText),
    atom_string(State, StateText).

failure(too_many_proofs, _{limit: "proofs"}) :- !.
failure(error(resource_error(_), _), _{limit: "memory"}) :- !.
failure(Error, _{error: Message}) :-
    format(string(Message), "~W", [Error, [quoted(true), max_depth(8)]]).

%!  serve_stdio is det.
%
%   Answer the request on the first line of standard input, on one line of standard
%   output. Halt when the input closes, so that no search outlives its caller.

serve_stdio :-
    prompt(_, ''),
    set_stream(user_input, encoding(utf8)),
    set_stream(user_output, encoding(utf8)),
    read_string(user_input, "\n", "\r", _, Request),
    thread_create(reply_on_stdout(Request), _, [detached(true), at_exit(end_line)]),
    read_string(user_input, _, _).

reply_on_stdout(Request) :-
    serve(Request, Reply),
    write(user_output, Reply).

end_line :-
    nl(user_output),
    flush_output(user_output).
