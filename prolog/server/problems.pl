:- module(dfm_problems,
          [ problem//5,                 % +Kind, +Text, +Line, +LastLine, +Affects
            affects/4,                  % +Name, +Source, +Needed, -Affects
            error_text/2                % +Error, -Text
          ]).
:- use_module(library(lists), [member/2]).
:- use_module(library(ordsets), [ord_memberchk/2]).
:- use_module(vetting, [entry/2]).

/** <module> The reports on what is left out of a clause file

A problem is a dict with `kind`, `text`, `line`, its clause's `first` and `last` lines,
and `affects`, which is "model", "answer" or "nothing". Python puts it into words.
*/

%!  problem(+Kind, +Text, +Line, +LastLine, +Affects)// is det.
%
%   One problem, at the first line of its clause.

problem(Kind, Text, Line, Last, Affects) -->
    [_{kind: Kind, text: Text, line: Line, first: Line, last: Last, affects: Affects}].

%!  affects(+Name, +Source, +Needed, -Affects) is det.
%
%   Affects is "model", "answer" or "nothing": what is lost without the clause of Name
%   whose text is Source. Needed has the names that the model can call.

affects(Name, Source, Needed, Affects) :-
    downcase_atom(Name, Small),
    (   Small == answer
    ->  Affects = "answer"
    ;   member(Opening, [':-', '?-', '#', '//']), sub_atom(Source, 0, _, _, Opening)
    ->  Affects = "nothing"
    ;   (   ord_memberchk(Name, Needed), Name \== true
        ;   entry("model", Head), functor(Head, Small, _)
        ;   sub_atom(Source, _, _, _, 'literal(')
        )
    ->  Affects = "model"
    ;   Affects = "nothing"
    ).

%!  error_text(+Error, -Text) is det.
%
%   Text is Error, shortened; or "succ/2" if that raised it, as it does on a negative time.
%   print_message/2 is not used: a thrown term could steer it.

error_text(Error, Text) :-
    (   subsumes_term(error(_, context(system:succ/2, _)), Error)
    ->  Shown = succ/2
    ;   subsumes_term(error(_, _), Error)
    ->  arg(1, Error, Shown)
    ;   Shown = Error
    ),
    copy_term_nat(Shown, Plain),
    format(string(Text), "~W", [Plain, [quoted(true), max_depth(8), cycles(true)]]).
