:- module(dfm_page_sandbox,
          [ prepare_sandbox/0,
            reply/2                     % +Request, -Reply
          ]).
:- use_module(library(prolog_wrap), [wrap_predicate/4]).
:- use_module(json_text, [json_text/2]).
:- use_module(sandboxed, []).

/** <module> The requests of sandboxed.pl, in a browser

There is no process to watch from outside. So Prolog's heartbeat writes to a device,
and the JavaScript behind that device enforces the limits. It does so by unwinding
the whole machine, which no catch/3 can stop.
*/

%!  prepare_sandbox is det.
%
%   Set the limits, and load now what a first request would load.

prepare_sandbox :-
    set_prolog_flag(stack_limit, 209_715_200),
    open('/dev/heartbeat', write, Device, [buffer(false)]),
    wrap_predicate(prolog:heartbeat, page, _, system:put_char(Device, '.')),
    set_prolog_flag(heartbeat, 100_000).

%!  reply(+Request:text, -Reply:string) is det.
%
%   Both are JSON.

reply(Text, Reply) :-
    json_text(Request, Text),
    atom_string(Verb, Request.do),
    dfm_sandboxed:guarded(answer(Verb, Request), Answer),
    json_text(Answer, Reply).
