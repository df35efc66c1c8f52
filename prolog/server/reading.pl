:- module(dfm_reading,
          [ read_items/3                % +Text, +Module, -Items
          ]).
:- use_module(library(lists), [append/3, member/2]).

/** <module> Read the terms of a clause file, and go on past what cannot be read

Prolog's reader skips to the next full stop after a syntax error, so a missing stop
or quote takes the following clauses with it. Here reading resumes at the next line
that looks like the beginning of a clause.
*/

%!  read_items(+Text, +Module, -Items) is det.
%
%   Items has, in order, clause(Term, Line, LastLine, VariableNames) and
%   unread(Source, Line, LastLine, ErrorLine, Reason). Operators go into Module.

read_items(Text, Module, Items) :-
    setup_call_cleanup(open_string(Text, Stream),
                       ( skip_script_line(Stream), items(Stream, Module, Items) ),
                       close(Stream)).

skip_script_line(Stream) :-
    (   peek_string(Stream, 2, "#!")
    ->  skip(Stream, 0'\n)
    ;   true
    ).

items(Stream, Module, Items) :-
    skip_layout(Stream),
    stream_property(Stream, position(Start)),
    stream_position_data(line_count, Start, Line),
    % Naming quasi_quotations keeps their parsers from running.
    catch(read_term(Stream, Term, [module(Module), variable_names(Names), quasi_quotations(_)]),
          error(syntax_error(Reason), Where),
          true),
    (   nonvar(Reason)
    ->  unread_lines(Stream, Start, Lines),
        length(Lines, Count),
        Last is Line + Count - 1,
        (   Where = stream(_, Seen, _, _), between(Line, Last, Seen) -> At = Seen ; At = Last ),
        atomic_list_concat(Lines, '\n', Source),
        Items = [unread(Source, Line, Last, At, Reason)|Rest],
        items(Stream, Module, Rest)
    ;   Term == end_of_file
    ->  Items = []
    ;   line_count(Stream, Last),
        ignore(catch(while_reading(Term, Module), error(_, _), true)),
        Items = [clause(Term, Line, Last, Names)|Rest],
        items(Stream, Module, Rest)
    ).

% A comment that is never closed is left for the reader to refuse.
skip_layout(Stream) :-
    peek_char(Stream, Char),
    (   Char \== end_of_file, char_type(Char, space)
    ->  get_char(Stream, _),
        skip_layout(Stream)
    ;   Char == '%'
    ->  skip(Stream, 0'\n),
        skip_layout(Stream)
    ;   Char == (/), peek_string(Stream, 2, "/*")
    ->  stream_property(Stream, position(Opening)),
        read_string(Stream, 2, _),
        (   skip_comment(Stream) -> skip_layout(Stream) ; set_stream_position(Stream, Opening) )
    ;   true
    ).

skip_comment(Stream) :-
    skip(Stream, 0'*),
    peek_char(Stream, Char),
    Char \== end_of_file,
    (   Char == (/) -> get_char(Stream, _) ; skip_comment(Stream) ).

% The lines that the reader gave up on, but for those from the next clause on.
unread_lines(Stream, Start, [First|Lines]) :-
    character_count(Stream, End),
    set_stream_position(Stream, Start),
    next_line(Stream, End, First),
    (   has_neck(First) -> In = rule ; In = fact ),
    more_lines(Stream, End, In, Lines).

more_lines(Stream, End, In, Lines) :-
    stream_property(Stream, position(Here)),
    (   character_count(Stream, Count), Count < End,
        \+ at_end_of_stream(Stream),
        next_line(Stream, End, Line),
        \+ begins_clause(Line, In)
    ->  (   has_neck(Line) -> Next = rule ; Next = In ),
        Lines = [Line|Rest],
        more_lines(Stream, End, Next, Rest)
    ;   set_stream_position(Stream, Here),
        Lines = []
    ).

% The rest of the line, or of it up to the character End.
next_line(Stream, End, Line) :-
    stream_property(Stream, position(Here)),
    stream_position_data(char_count, Here, From),
    read_string(Stream, "\n", "", _, Whole),
    string_length(Whole, Length),
    Room is max(1, End - From),
    (   Length > Room
    ->  set_stream_position(Stream, Here),
        read_string(Stream, Room, Line)
    ;   Line = Whole
    ).

% Within a rule, a line such as literal(...) may as well be a call.
begins_clause(Line, _) :-
    member(Neck, [":-", "?-"]),
    string_concat(Neck, _, Line),
    !.
begins_clause(Line, In) :-
    split_string(Line, "(", " \t", [Name, _|_]),
    string_code(1, Name, Initial),
    code_type(Initial, lower),
    string_codes(Name, Codes),
    forall(member(Code, Codes), code_type(Code, csym)),
    (   has_neck(Line)
    ->  true
    ;   In == fact
    ->  Name \== "i"
    ;   string_concat(Name, _, Line),
        memberchk(Name, ["answer", "p", "states", "initial_time", "failure_node", "markov_move"])
    ).

has_neck(Line) :-
    split_string(Line, "%", "", [Code|_]),
    string_codes(Code, Codes),
    append(_, [0':, 0'-|_], Codes),
    !.

while_reading(Term, Module) :-
    ground(Term),
    Term = (:- Directive),
    syntax_directive(Directive, Module).

syntax_directive(op(Priority, Type, Names), Module) :-
    forall(( is_list(Names) -> member(Name, Names) ; Name = Names ),
           ( atom(Name), op(Priority, Type, Module:Name) )).
syntax_directive(set_prolog_flag(double_quotes, Value), Module) :-
    set_prolog_flag(Module:double_quotes, Value).
syntax_directive(use_module(library(clpfd)), Module) :-
    Module:use_module(library(clpfd), [op(_, _, _)]).
