:- module(dfm_page_prompt,
          [ open_prompt/1,              % +Settings
            answer/2                    % +Text, -Outcome
          ]).
:- use_module(library(prolog_wrap), [wrap_predicate/4]).
:- use_module(library(wasm), [(:=)/2, op(_, _, _)]).
:- use_module(json_text, [json_text/2]).
:- use_module(prompt, []).
:- use_module(slips, [check_query/1]).

/** <module> The prompt of `dfmlp repl`, in a browser

The top level waits for keys, which a worker cannot do. So the page asks for one
answer at a time, and each is printed by the top level's own messages.
*/

:- set_prolog_flag(generate_debug_info, false).     % so that `trace` shows only the query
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
    set_prolog_flag(message_context, []),
    wrap_predicate(system:halt(_), page, _, throw(nothing_to_leave)),
    leash(-all),                        % the tracer cannot wait for a key either
    dfm_prompt:set_up,
    flush_output.

%!  answer(+Text, -Outcome) is multi.
%
%   Print each answer to a query in turn. Outcome is `more` if there may be another,
%   and `done` or `error` if not.

answer(Text, Outcome) :-
    catch(solve(Text, Outcome), Error, ( complain(Error), Outcome = error )),
    flush_output(user_output),
    flush_output(user_error),
    set_stream(user_output, line_position(0)).      % the page ends an open line itself

solve(Text, Outcome) :-
    '$current_typein_module'(Module),
    read_query(Text, Module, Query, Bindings),
    check_query(Query),
    (   expand_goal(Module:Query, Goal),
        untraced_after(call_cleanup(Goal, Last = true)),
        (   Last == true
        ->  !,
            print_answer(yes, Module, Bindings),
            Outcome = done
        ;   print_answer(more, Module, Bindings),
            Outcome = more
        )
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

% The full stop may be left out, since Enter has ended the query already.
read_query(Text, Module, Query, Bindings) :-
    (   sub_string(Text, _, _, 0, ".") -> Whole = Text ; string_concat(Text, "\n.", Whole) ),
    setup_call_cleanup(
        open_string(Whole, Stream),
        (   read_term(Stream, Query, [module(Module), variable_names(Bindings)]),
            catch(read_term(Stream, Rest, []), error(syntax_error(_), _), Rest = end_of_file)
        ),
        close(Stream)),
    (   Rest == end_of_file -> true ; throw(several_queries) ).

print_answer(Kind, Module, Bindings) :-
    \+ \+ ( prolog:translate_bindings(Bindings, Shown, [], [], Module:Residuals),
            Message =.. [Kind, Shown, true, Residuals],
            print_message(query, query(Message))
          ).

complain(nothing_to_leave) :- !,
    format("There is nothing to leave here. Your work is saved as you type.~n").
complain(several_queries) :- !,
    format(user_error, "Type one query at a time. A comma joins two steps into one.~n", []).
complain(error(syntax_error(What), _)) :- !,
    print_message(error, error(syntax_error(What), _)).
complain(Error) :-
    print_message(error, unhandled_exception(Error)).
