:- module(dfm_page_sandbox,
          [ reply/2                     % +Request, -Reply
          ]).
:- use_module(json_text, [json_text/2]).
:- use_module(sandboxed, []).

/** <module> The requests of sandboxed.pl, in a browser

There are no threads or pipes, so each request is one call. sandbox.js keeps the limits.
*/

%!  reply(+Request:text, -Reply:string) is det.
%
%   Answer one request of sandboxed.pl. Request and Reply are JSON.

reply(Text, Reply) :-
    json_text(Request, Text),
    atom_string(Verb, Request.do),
    dfm_sandboxed:guarded(answer(Verb, Request), Answer),
    json_text(Answer, Reply).
