:- module(dfm_page_prompt,
          [ open_prompt/1,              % +Settings
            answer/2                    % +Text, -Outcome
          ]).
:- use_module(library(wasm), [(:=)/2, op(_, _, _)]).
:- use_module(json_text, [json_text/2]).
:- use_module(prompt, []).

/** <module> The prompt of `dfmlp repl`, in a browser

The top level waits for keys, which a worker cannot do. So the page asks for one
answer at a time, and each is printed by the top level's own messages.
*/

:- multifile dfm_python_command:in_process/3.

dfm_python_command:in_process(Arguments, Text, exit(Status)) :-
    flush_output,
    findall(Word, ( member(Argument, Arguments), atom_string(Argument, Word) ), Words),
    json_text(Words, Request),
    Json := dfmlpForProlog(#Request),
    json_text(Reply, Json),
    get_dict(out, Reply, Text),
    get_dict(status, Reply, Status).

%!  open_prompt(+Settings:text) is det.
%
%   Load a model. Settings is the JSON that python_command.pl describes.

open_prompt(Settings) :-
    setenv('DFMLP_PROMPT', Settings),
    set_prolog_flag(stack_limit, 209_715_200),
    set_prolog_flag(message_context, []),
    leash(-all),                        % the tracer cannot wait for a key either
    dfm_prompt:begin,
    flush_output.

%!  answer(+Text, -Outcome) is multi.
%
%   Print each answer to a query in turn. Outcome is `more` if there may be another,
%   and `done` or `error` if not.

answer(Text, Outcome) :-
    catch(solve(Text, Outcome), Error, ( complain(Error), Outcome = error )),
    flush_output(user_output),
    flush_output(user_error).

solve(Text, Outcome) :-
    '$current_typein_module'(Module),
    read_query(Text, Module, Query, Bindings),
    (   ( Query == halt ; subsumes_term(halt(_), Query) )
    ->  format("There is nothing to leave here. Your work is saved as you type.~n"),
        Outcome = done
    ;   expand_goal(Module:Query, Goal),
        untraced_after(call_cleanup(Goal, Last = true)),
        (   Last == true
        ->  Outcome = done, print_answer(yes, Module, Bindings)
        ;   Outcome = more, print_answer(more, Module, Bindings)
        ),
        (   Last == true -> ! ; true )
    ;   print_message(query, query(no)),
        Outcome = done
    ).

% A query may switch the tracer on, but this module's own goals should not be traced.
untraced_after(Goal) :-
    (   catch(Goal, Error, ( notrace, nodebug, throw(Error) )),
        notrace
    ;   notrace,
        nodebug,
        fail
    ).

read_query(Text, Module, Query, Bindings) :-
    split_string(Text, "", " \t\n.", [Bare]),
    string_concat(Bare, "\n.", Whole),
    setup_call_cleanup(
        open_string(Whole, Stream),
        (   read_term(Stream, Query, [module(Module), variable_names(Bindings)]),
            read_term(Stream, Rest, [])
        ),
        close(Stream)),
    (   Rest == end_of_file -> true ; throw(several_queries) ).

print_answer(Kind, Module, Bindings) :-
    \+ \+ ( prolog:translate_bindings(Bindings, Shown, [], [], Module:Residuals),
            Message =.. [Kind, Shown, true, Residuals],
            print_message(query, query(Message))
          ).

complain(several_queries) :- !,
    format(user_error, "Type one query at a time. A comma joins two steps into one.~n", []).
complain(error(existence_error(procedure, Predicate), _)) :- !,
    strip_module(Predicate, _, Plain),
    format(user_error, "ERROR: Unknown procedure: ~q. help. lists the usual queries.~n", [Plain]).
complain(error(syntax_error(What), _)) :- !,
    print_message(error, error(syntax_error(What), _)).
complain(Error) :-
    (   subsumes_term(error(_, _), Error)
    ->  print_message(error, Error)
    ;   print_message(error, unhandled_exception(Error))
    ).
