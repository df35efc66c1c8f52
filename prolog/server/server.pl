:- module(dfm_server,
          [ serve/2,                    % +Request, -Reply
            serve_stdio/0
          ]).
:- use_module(library(modules), [in_temporary_module/3]).
:- use_module(generated, [prove_step/3, prove_whole/6]).

/** <module> The border between Python and the clauses that dfmlp generated

Only text crosses it, so every back end gives the same answers. The reply is JSON that
is written here, since loading library(json) takes longer than most requests do.
*/

%!  serve(+Request:text, -Reply:string) is det.
%
%   Request is the text of one of these terms. Clauses is the text of a clause file,
%   which lives in a module of its own, and is gone afterwards.
%
%     - step(Clauses). The reply's `rows` are as in prove_step/3.
%     - whole(Clauses, Tmax, Goals, MaxProofs). The reply's `definitions` list
%       [Id, Products] and [Id, Node, State, T], as in prove_whole/6.
%
%   The reply's one key can also be `limit` ("proofs" or "memory") or `error`.

serve(Request, Reply) :-
    catch(answer(Request, Key, Value), Error, failure(Error, Key, Value)),
    with_output_to(string(Reply), ( format("{\"~w\": ", [Key]), write_json(Value), write("}") )).

answer(Request, Key, Value) :-
    term_string(Job, Request),
    in_temporary_module(Module, set_module(Module:base(system)), job(Job, Module, Key, Value)).

job(step(Clauses), Module, rows, Rows) :-
    prove_step(Clauses, Module, Rows).
job(whole(Clauses, Tmax, Goals, MaxProofs), Module, definitions, Definitions) :-
    prove_whole(Clauses, Module, Tmax, Goals, MaxProofs, Definitions).

failure(too_many_proofs, limit, proofs) :- !.
failure(error(resource_error(_), _), limit, memory) :- !.
failure(Error, error, Message) :-
    format(string(Message), "~W", [Error, [quoted(true), max_depth(8)]]).

% A compound term is the array of its arguments. A name that is a whole number stays one.
write_json(Value) :-
    (   integer(Value)
    ->  write(Value)
    ;   is_list(Value)
    ->  put_char('['), write_items(Value), put_char(']')
    ;   compound(Value)
    ->  compound_name_arguments(Value, _, Arguments), write_json(Arguments)
    ;   atom_codes(Value, Codes), put_char('"'), write_codes(Codes), put_char('"')
    ).

write_items([]).
write_items([Item|Items]) :-
    write_json(Item),
    (   Items == [] -> true ; put_char(',') ),
    write_items(Items).

write_codes([]).
write_codes([Code|Codes]) :-
    (   ( Code < 0'\s ; Code == 0'" ; Code == 0'\\ )
    ->  format("\\u00~16r~16r", [Code >> 4, Code /\ 15])
    ;   put_code(Code)
    ),
    write_codes(Codes).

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
