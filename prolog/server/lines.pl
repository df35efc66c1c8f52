:- module(dfm_lines,
          [ mark/3,                     % +Line, +Clause0, -Clause
            at/1,                       % +Line
            last_line/1,                % -Line
            without_lines/2             % +Lines, :Goal
          ]).

/** <module> Which clause of a file is running, so that a fault can be given its line */

:- multifile sandbox:safe_primitive/1.
:- meta_predicate without_lines(+, 0).

%!  mark(+Line, +Clause0, -Clause) is det.
%
%   Rename the head of a literal/6 clause '$row', and make every clause that dfmlp calls
%   tell its line.

mark(Line, (literal(N, S, T, M, A, B) :- Body), ('$row'(N, S, T, M, A, B) :- dfm_lines:enter(Line), Body)) :- !.
mark(Line, (Head :- Body), (Head :- dfm_lines:enter(Line), Body)) :-
    ( Head = top_event(_, _) ; Head = p(_, _) ; Head = answer(_, _) ),
    !.
mark(_, (meets_constraints(A, B) :- _), (meets_constraints(A, B) :- true)) :- !.  % Python's job
mark(_, Clause, Clause).

enter(Line) :-
    \+ ( nb_current(dfm_left_out, Lines), memberchk(Line, Lines) ),
    at(Line).

sandbox:safe_primitive(dfm_lines:enter(_)).

%!  at(+Line) is det.
%!  last_line(-Line) is det.
%
%   Set, and get, the line of the clause that was entered last. It is `null` before any.

at(Line) :- nb_setval(dfm_line, Line).

last_line(Line) :-
    (   nb_current(dfm_line, Line), integer(Line)
    ->  true
    ;   Line = null
    ).

%!  without_lines(+Lines, :Goal) is nondet.
%
%   Run Goal as if the clauses that begin on Lines were not there.

without_lines(Lines, Goal) :-
    b_setval(dfm_left_out, Lines),
    call(Goal),
    b_setval(dfm_left_out, []).
