:- module(dfm_loader,
          [ load_program/5,             % +Text, +Module, :Mark, -Clauses, -Problems
            supply/2,                   % +Library, +Module
            set_start/2,                % +Module, +Tmax
            error_text/2                % +Error, -Text
          ]).
:- use_module(library(apply), [foldl/4, maplist/2, partition/4]).
:- use_module(library(lists), [append/2, member/2]).
:- use_module('../prolog/dfm', []).
:- use_module('../prolog/dfm/model', [note_line/2, use_model/1]).
:- use_module(vetting, [refusals/4]).

/** <module> Load someone else's clause file

Nothing is consulted. The terms are read and asserted, the sandbox vets all that
can be reached, and only then do the file's directives run.

A problem is a dict with `kind`, `line`, `last` (the clause's last line) and `text`.
*/

:- meta_predicate load_program(+, +, 3, -, -).

%!  load_program(+Text, +Module, :Mark, -Clauses, -Problems) is det.
%
%   Clauses has clause(Term, Line, LastLine, VariableNames) for each that was read.
%   call(Mark, Line, Clause0, Clause) gives the clause to assert. Module is safe to
%   call through its entry points only if Problems is empty.

load_program(Text, Module, Mark, Clauses, Problems) :-
    set_module(Module:base(system)),
    use_model(Module),
    setup_call_cleanup(open_string(Text, Stream), read_items(Stream, Module, Items), close(Stream)),
    findall(Problem, member(problem(Problem), Items), Unread),
    findall(clause(T, L, E, V), member(clause(T, L, E, V), Items), Terms),
    partition(is_directive, Terms, Directives, Clauses),
    foldl(add_clause(Module, Mark), Clauses, Unadded, []),
    supply(dfm, Module),
    foldl(directive(Module), Directives, Goals, []),
    append([Unread, Unadded], Early),
    (   Early \== []
    ->  Problems = Early
    ;   refusals(Module, Terms, Goals, Refusals),
        (   Refusals == []
        ->  foldl(run_directive(Module), Goals, Problems, [])
        ;   Problems = Refusals
        )
    ).

read_items(Stream, Module, Items) :-
    line_count(Stream, From),
    % Naming quasi_quotations keeps their parsers from running.
    catch(read_term(Stream, Term, [ module(Module), variable_names(Names),
                                    term_position(Position), quasi_quotations(_) ]),
          error(syntax_error(What), Where),
          true),
    line_count(Stream, Last),
    (   nonvar(What)
    ->  (   Where = stream(_, At, _, _), At > 0 -> true ; At = Last ),
        format(string(Text), "~w", [What]),
        Items = [problem(_{kind: "syntax", line: At, first: From, last: Last, text: Text})|Rest],
        read_items(Stream, Module, Rest)
    ;   Term == end_of_file
    ->  Items = []
    ;   stream_position_data(line_count, Position, Line),
        ignore(catch(while_reading(Term, Module), error(_, _), true)),
        Items = [clause(Term, Line, Last, Names)|Rest],
        read_items(Stream, Module, Rest)
    ).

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

is_directive(clause(Term, _, _, _)) :-
    nonvar(Term),
    ( Term = (:- _) ; Term = (?- _) ),
    !.

add_clause(Module, Mark, clause(Term, Line, Last, _), Problems0, Problems) :-
    catch(( as_rule(Term, Rule),
            call(Mark, Line, Rule, Marked),
            assertz(Module:Marked, Ref),
            note_line(Ref, Line),
            Problems0 = Problems
          ),
          Error,
          ( head_problem(Error, Kind, Text),
            Problems0 = [_{kind: Kind, line: Line, last: Last, text: Text}|Problems]
          )).

as_rule(Term, (Head :- Body)) :-
    (   var(Term)
    ->  Head = Term
    ;   Term = (_ --> _)
    ->  dcg_translate_rule(Term, (Head :- Body))
    ;   Term = (Head :- Body)
    ->  true
    ;   Head = Term,
        Body = true
    ),
    (   callable(Head)
    ->  functor(Head, Name, Arity)
    ;   throw(head("head", Head))
    ),
    (   memberchk(Name/Arity, [(',')/2, (is)/2, (>)/2, (=<)/2, !/0])
    ->  throw(head("fragment", Name/Arity))
    ;   reserved(Name)
    ->  throw(head("reserved", Name/Arity))
    ;   true
    ).

% Prolog itself would call these, or they would put a clause into another module.
reserved(Name) :-
    memberchk(Name, [(:), (=>), (?=>), (:-), term_expansion, goal_expansion, attr_unify_hook]).
reserved(Name) :-
    atom(Name),
    sub_atom(Name, 0, _, _, $).

head_problem(head(Kind, What), Kind, Text) :- !,
    format(string(Text), "~q", [What]).
head_problem(error(permission_error(_, _, What), _), "reserved", Text) :- !,
    strip_module(What, _, Plain),
    format(string(Text), "~q", [Plain]).
head_problem(Error, "error", Text) :-
    error_text(Error, Text).

%!  supply(+Library, +Module) is det.
%
%   Import what Library exports and Module does not define for itself.

supply(Library, Module) :-
    module_property(Library, exports(Exports)),
    forall(( member(Name/Arity, Exports), \+ own(Module, Name, Arity) ),
           @(import(Library:Name/Arity), Module)).

own(Module, Name, Arity) :-
    current_predicate(Module:Name/Arity),
    functor(Head, Name, Arity),
    predicate_property(Module:Head, implementation_module(Module)).

%!  set_start(+Module, +Tmax) is det.
%
%   Make the program's initial_time/1 that of the analysis.

set_start(Module, Tmax) :-
    retractall(Module:initial_time(_)),
    assertz(Module:initial_time(Tmax)).

% Carry out a declaration, or list the directive as goal(Goal, Line, LastLine).
directive(Module, clause(Term, Line, Last, _), Goals0, Goals) :-
    arg(1, Term, Directive),
    (   nonvar(Directive),
        catch(declaration(Directive, Module), error(_, _), fail)
    ->  Goals0 = Goals
    ;   nonvar(Directive),
        ( Directive = initialization(Goal) ; Directive = initialization(Goal, _) )
    ->  Goals0 = [goal(Goal, Line, Last)|Goals]
    ;   Goals0 = [goal(Directive, Line, Last)|Goals]
    ).

declaration(Directive, _) :-
    functor(Directive, Name, Arity),
    memberchk(Name/Arity, [ (discontiguous)/1, (multifile)/1, style_check/1, encoding/1,
                            module/2, op/3, set_prolog_flag/2 ]).
declaration(dynamic(Specs), Module) :-
    ground(Specs),
    dynamic_specs(Specs, Module).
declaration(Directive, Module) :-
    ground(Directive),
    Directive =.. [Verb, Source|_],
    memberchk(Verb, [use_module, ensure_loaded]),
    (   Source = library(Name), harmless_library(Name)
    ->  Module:use_module(library(Name), []),
        absolute_file_name(library(Name), File, [file_type(prolog), access(read)]),
        module_property(Library, file(File)),
        supply(Library, Module)
    ;   Source = library(_)
    ->  true    % what the file calls of it is autoloaded, and vetted
    ;   format(atom(Text), "~w", [Source]),
        file_base_name(Text, Base),
        memberchk(Base, [dfm, 'dfm.pl'])
    ).

dynamic_specs((A, B), Module) :- !, dynamic_specs([A, B], Module).
dynamic_specs(Specs, Module) :- is_list(Specs), !, maplist(dynamic_spec(Module), Specs).
dynamic_specs(Name/Arity, Module) :- atom(Name), \+ reserved(Name), dynamic(Module:Name/Arity).

dynamic_spec(Module, Spec) :- dynamic_specs(Spec, Module).

harmless_library(Name) :-
    memberchk(Name, [apply, clpfd, dcg/basics, lists, yall]).

run_directive(Module, goal(Goal, Line, Last), Problems0, Problems) :-
    catch(( ignore(Module:Goal), Problems0 = Problems ),
          Error,
          (   subsumes_term(error(resource_error(_), _), Error)
          ->  throw(Error)
          ;   error_text(Error, Text),
              Problems0 = [_{kind: "error", line: Line, last: Last, text: Text}|Problems]
          )).

%!  error_text(+Error, -Text) is det.
%
%   The term, shortened. print_message/2 is not used: a thrown term could steer it.

error_text(Error, Text) :-
    (   subsumes_term(error(_, _), Error)
    ->  arg(1, Error, Shown)
    ;   Shown = Error
    ),
    copy_term_nat(Shown, Plain),
    format(string(Text), "~W", [Plain, [quoted(true), max_depth(8), cycles(true)]]).
