:- module(dfm_python_command,
          [ run_dfmlp/3,                % +Arguments, -Text, -Status
            setting/2                   % +Key, -Value
          ]).
:- use_module(library(lists), [append/3]).
:- if(exists_source(library(process))).
:- autoload(library(process), [process_create/3, process_kill/1, process_wait/2]).
:- endif.
:- use_module(json_text, [json_text/2]).

/** <module> How the prompt reaches Python

It runs the `dfmlp` command. The environment variable DFMLP_PROMPT is a JSON object
with that `command`, the prompt's `file`, and the `options` to pass on.
*/

%!  in_process(+Arguments, -Text, -Status) is semidet.
%
%   A hook that stands in for run_dfmlp/3 where there are no processes: in a browser.

:- multifile in_process/3.

%!  run_dfmlp(+Arguments, -Text, -Status) is det.
%
%   Text is what `dfmlp Arguments` prints on standard output, and Status is exit(Code).
%   Its errors go straight to the user.

run_dfmlp(Arguments, Text, Status) :-
    in_process(Arguments, Text, Status),
    !.
run_dfmlp(Arguments, Text, Status) :-
    setting(command, [Program|Words]),
    append(Words, Arguments, All),
    flush_output,
    setup_call_catcher_cleanup(
        process_create(Program, All, [stdin(null), stdout(pipe(Out)), process(Id)]),
        ( set_stream(Out, encoding(utf8)), read_string(Out, _, Text) ),
        How,
        ( close(Out), ( How == exit -> true ; process_kill(Id) ), process_wait(Id, Status0) )),
    Status = Status0.

%!  setting(+Key, -Value) is semidet.
%
%   Value is that of Key in DFMLP_PROMPT. Key is `command`, `file`, `options` or `top`.
%   Fails if it is not set, as `top` need not be.

setting(Key, Value) :-
    getenv('DFMLP_PROMPT', Text),
    json_text(Settings, Text),
    get_dict(Key, Settings, Value).
