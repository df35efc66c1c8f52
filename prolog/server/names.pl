:- module(dfm_names,
          [ name_text/2,                % +Term, -Text
            text_name/2,                % +Text, -Term
            note_state/2,               % +Node, +State
            named_state/2               % ?Node, ?State
          ]).

/** <module> The names of a clause file, as the text that Python knows them by */

:- dynamic spelling/2, named_state/2.

%!  name_text(+Term, -Text) is det.
%
%   Text is what Python knows Term by, or `null` if Term has variables. Prolog tells 1
%   from '1' and low from "low", so the later of two such gets a text of its own.

name_text(Term, null) :-
    \+ ground(Term),
    !.
name_text(Term, Text) :-
    spelling(Term, Known),
    !,
    Text = Known.
name_text(Term, Text) :-
    once(( member(Format, ["~w", "~q", "(~q)"]),
           \+ ( string(Term), Format == "~w" ),
           format(string(Text), Format, [Term]),
           \+ spelling(_, Text)
         )),
    assertz(spelling(Term, Text)).

%!  text_name(+Text, -Term) is det.
%
%   Term is the file's own term for Text, or else Text as a whole number or an atom.

text_name(Text, Term) :-
    (   spelling(Known, Text)
    ->  Term = Known
    ;   catch(number_string(Number, Text), error(_, _), fail),
        integer(Number),
        format(string(Text), "~w", [Number])
    ->  Term = Number
    ;   atom_string(Term, Text)
    ).

%!  note_state(+Node, +State) is det.
%!  named_state(?Node, ?State) is nondet.
%
%   Record, and look up, the states that the file is known to name for each node.

note_state(Node, State) :-
    (   ground(Node-State), \+ named_state(Node, State)
    ->  assertz(named_state(Node, State))
    ;   true
    ).
