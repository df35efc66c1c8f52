:- module(dfm_json_text,
          [ json_text/2                 % ?Dict, ?Text
          ]).
:- if(exists_source(library(json))).    % its place in later versions
:- use_module(library(json), [atom_json_dict/3]).
:- else.
:- use_module(library(http/json), [atom_json_dict/3]).
:- endif.

/** <module> JSON on one line */

%!  json_text(+Dict, -Text:string) is det.
%!  json_text(-Dict, +Text) is det.
%
%   Text is Dict as JSON, on one line.

json_text(Dict, Text) :-
    (   var(Text)
    ->  atom_json_dict(Text, Dict, [as(string), width(0)])
    ;   atom_json_dict(Text, Dict, [])
    ).
