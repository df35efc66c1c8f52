:- module(dfm_prompt,
          [ help/0,
            primes/0,
            primes/1,                   % +Literals
            prime_implicants/1,         % -Primes
            prime_implicants/2,         % +Literals, -Primes
            exact_probability/1,        % -P
            exact_probability/2,        % +Literals, -P
            cut_sets/0,
            cut_sets/1,                 % +Literals
            minimal_cut_sets/1,         % -Sets
            check/0,
            tables/0,
            start_at/1,                 % +Tmax
            reload/0,
            make/0,
            consult/1,                  % +File
            '[|]'/2                     % +File, +Files
          ]).
:- use_module(library(apply), [exclude/3, maplist/3]).
:- use_module(library(gensym), [gensym/2]).
:- use_module(library(lists), [append/2, member/2]).
:- use_module('../prolog/dfm/model').
:- use_module(directives, [supply/2]).
:- use_module(json_text, [json_text/2]).
:- use_module(loader, [load_program/5, set_start/2]).
:- use_module(python_command, [run_dfmlp/3, setting/2]).
:- use_module(slips, [set_loaded/1, is_loaded/0]).

/** <module> The commands of `dfmlp repl`

Those that need Python run the `dfmlp` command on the same file.
*/

:- redefine_system_predicate(consult(_)).
:- redefine_system_predicate([_|_]).
:- dynamic chosen_start/1, loaded_at/1.

%!  begin is det.
%
%   Load the file, and print the banner. set_up/0 does the first alone.

begin :-
    set_up,
    banner.

set_up :-
    set_prolog_flag(answer_write_options, [quoted(true), portray(true), max_depth(0),
                                           spacing(next_argument)]),
    set_prolog_flag(toplevel_prompt, '~d~l?- '),
    set_prolog_flag(debug_on_error, false),     % a slip should not open the debugger
    create_prolog_flag(backtrace, false, []),
    reload.

banner :-
    example_query(Example),
    format("End each query with a full stop. Try:~n"),
    forall(member(Query-Meaning,
                  [ "primes."-"the prime implicants and the probability",
                    Example-"the proofs of a literal: press ; for the next",
                    "help."-"more queries",
                    "halt."-"leave"
                  ]),
           format("  ~s~t~44|  ~s~n", [Query, Meaning])),
    nl.

example_query(Text) :-
    (   catch(( model_nodes(Nodes), member(Node, Nodes), node_states(Node, [State|_]), start_time(Tmax) ),
              error(_, _), fail)
    ->  format(string(Text), "literal(~q, ~q, 0, ~d, [], I).", [Node, State, Tmax])
    ;   Text = "literal(Node, State, 0, -2, [], I)."
    ).

%!  help is det.
%
%   List the queries.

help :-
    forall(member(Query-Meaning,
        [ "primes."                   -"Print the prime implicants and the exact probability",
          "primes(Literals)."         -"The same for another top event: a list, or a quoted formula",
          "cut_sets."                 -"Print the minimal cut sets; also with Literals",
          "prime_implicants(Ps)."     -"The primes as a list; also with Literals first",
          "exact_probability(P)."     -"The probability as a number; also with Literals first",
          "implicants."               -"Print every proof of the top event",
          "implicants(Literals, Is)." -"The proofs of a list of literals",
          "why(Implicant)."           -"Show how an implicant leads to the top event",
          "why(Literal, Assumed)."    -"Show how a list leads to any literal; without it, one proof",
          "why_not(Literal)."         -"Show why a literal has no proof; also with a list to assume",
          "forward(Literals)."        -"Show what follows. A time of _ means every step",
          "probability_of(Is, P)."    -"Karanta's inclusion-exclusion over some implicants",
          "check."                    -"Look for mistakes in the file",
          "tables."                   -"Print the clauses as decision tables",
          "start_at(Tmax)."           -"Choose another initial time",
          "reload."                   -"Load the file again after an edit",
          "halt."                     -"Leave. Ctrl-C and then a stops a long query"
        ]),
        format("~s~t~27|~s~n", [Query, Meaning])),
    format("~nA literal is i(Node, State, Time), and a list is in square brackets.~n").

%!  reload is det.
%!  make is det.
%
%   Forget every clause, and load the file again. If it has a mistake, none are left.

reload :-
    forget,
    setting(file, File),
    retractall(loaded_at(_)),
    (   exists_file(File) -> time_file(File, Time), assertz(loaded_at(Time)) ; true ),
    gensym(dfm_program_, Module),
    (   python_json(clauses, [], Reply),
        load_clauses(Reply.clauses, Module)
    ->  set_start(Module, Reply.start),
        set_loaded(true),
        forall(member(Note, Reply.notes), format("Note: ~s~n", [Note])),
        format("% ~s is loaded, from time ~d.~n", [Reply.model, Reply.start])
    ;   set_module(Module:base(system)),
        use_model(Module),
        forget,
        set_loaded(false),
        format("% Nothing is loaded. Mend the file, and type reload.~n")
    ),
    supply(dfm_prompt, Module),
    '$set_typein_module'(Module).

make :- reload.

% The setting `top` has the clauses of a --top that replaces a clause file's own top event.
load_clauses(Own, Module) :-
    (   setting(top, Top)
    ->  split_string(Own, "\n", "", Lines),
        length(Lines, Last),
        format(string(Text), "~s~n~s", [Own, Top])
    ;   Last-Text = 0-Own
    ),
    load_program(Text, Module, top_after(Last), [_|_], _).

top_after(Last, Line, (top_event(Tmax, L) :- Body), (own_top_event(Tmax, L) :- Body)) :-
    Line =< Last,
    !.
top_after(_, _, Clause, Clause).

forget :-
    model_module(Module),
    forall(( Module \== user,
             current_predicate(_, Module:Head),
             \+ predicate_property(Module:Head, imported_from(_))
           ),
           ( retractall(Module:Head), functor(Head, Name, Arity), abolish(Module:Name/Arity) )).

%!  consult(+File) is det.
%!  '[|]'(+File, +Files) is det.
%
%   Consulting the file would add its clauses a second time, so this reloads it.

consult(Source) :-
    setting(file, File),
    (   absolute_file_name(Source, Path, [file_type(prolog), access(read), file_errors(fail)]),
        same_file(Path, File)
    ->  reload
    ;   format("This prompt is for ~s alone. Leave, and open the other with dfmlp repl.~n", [File])
    ).

[Source|_] :- consult(Source).

%!  start_at(+Tmax) is det.
%
%   Choose another initial time, and reload.

start_at(Tmax) :-
    must_be(negative_integer, Tmax),
    retractall(chosen_start(_)),
    assertz(chosen_start(Tmax)),
    reload.

%!  primes is semidet.
%!  primes(+Literals) is semidet.
%!  cut_sets is semidet.
%!  cut_sets(+Literals) is semidet.
%!  check is semidet.
%!  tables is semidet.
%
%   Print what the command of that name does. They fail if it finds a mistake. In place
%   of Literals, here and below, a formula or the name of a top event can be given as text.

primes :- python_text(analyse, ['--limit=0']).
primes(Literals) :- top_options(Literals, Top), python_text(analyse, ['--limit=0'|Top]).
cut_sets :- python_text(analyse, ['--cut-sets', '--limit=0']).
cut_sets(Literals) :- top_options(Literals, Top), python_text(analyse, ['--cut-sets', '--limit=0'|Top]).
check :- python_text(check, []).
tables :- python_text(tables, []).

%!  prime_implicants(-Primes) is semidet.
%!  prime_implicants(+Literals, -Primes) is semidet.
%
%   The primes of the top event or of Literals, the most probable first. Common causes
%   are left out, since the clauses know nothing of them.

prime_implicants(Primes) :- ask_primes([], Primes).
prime_implicants(Literals, Primes) :- top_options(Literals, Top), ask_primes(Top, Primes).

ask_primes(Top, Primes) :-
    refresh,
    python_json(analyse, ['--limit=0', '--no-ccf'|Top], Reply),
    model_nodes(Nodes),
    maplist(implicant_terms(Nodes), Reply.implicants, Primes).

implicant_terms(Nodes, Implicant, Literals) :-
    maplist(literal_term(Nodes), Implicant.literals, Literals).

literal_term(Nodes, Text, i(Node, State, T)) :-
    member(Node, Nodes),
    format(string(Opening), "~w(", [Node]),
    string_concat(Opening, Rest, Text),
    node_states(Node, States),
    member(State, States),
    format(string(Closing), ")=~w", [State]),
    string_concat(Time, Closing, Rest),
    number_string(T, Time),
    !.

%!  minimal_cut_sets(-Sets) is semidet.
%
%   The cut sets of the top event, the most probable first. Each is a list of atoms.

minimal_cut_sets(Sets) :-
    refresh,
    python_json(analyse, ['--cut-sets', '--limit=0'], Reply),
    maplist(failure_names, Reply.implicants, Sets).

failure_names(CutSet, Names) :-
    maplist(atom_string, Names, CutSet.literals).

%!  exact_probability(-P) is semidet.
%!  exact_probability(+Literals, -P) is semidet.
%
%   P is the exact probability of the top event, or of Literals. Fails, with a note, if
%   the model lacks a probability.

exact_probability(P) :- ask_probability([], P).
exact_probability(Literals, P) :- top_options(Literals, Top), ask_probability(Top, P).

ask_probability(Top, P) :-
    refresh,
    python_json(analyse, ['--no-implicants'|Top], Reply),
    (   number(Reply.probability)
    ->  format(string(Digits), "~14e", [Reply.probability]),    % 0.005, not 0.005000000000000001
        number_string(P, Digits)
    ;   forall(member(Note, Reply.notes), format("Note: ~s~n", [Note])),
        fail
    ).

top_options(Formula, [Option]) :-
    ( string(Formula) ; atom(Formula) ),
    !,
    string_concat("--top=", Formula, Option).
top_options(Literals, Options) :-
    refresh,
    (   is_loaded -> true ; throw(error(dfm(not_loaded), _)) ),
    must_be_known(Literals),
    findall(Option,
            ( member(Literal, Literals), literal_text(Literal, Text), string_concat("--top=", Text, Option) ),
            Options).

% Python reads the file, so Prolog must not hold an older one.
refresh :-
    setting(file, File),
    (   loaded_at(Then), exists_file(File), time_file(File, Now), Now =\= Then
    ->  reload
    ;   true
    ).

python_text(Command, Options) :-
    refresh,
    python(Command, Options, Text, Status),
    write(Text),
    Status == exit(0).

python_json(Command, Options, Reply) :-
    python(Command, ['--json'|Options], Text, exit(0)),
    json_text(Reply, Text).

python(Command, Options, Text, Status) :-
    setting(options, All),
    exclude(is_replaced(Options), All, Given),
    setting(file, File),
    findall(Option, ( chosen_start(Tmax), atom_concat('--start=', Tmax, Option) ), Start),
    append([[Command], Given, Start, Options, ['--', File]], Arguments),
    run_dfmlp(Arguments, Text, Status).

% An option of `dfmlp repl` that this query, or start_at/1, has overruled.
is_replaced(Options, Option) :-
    string_concat("--top=", _, Option),
    member(Own, Options),
    string_concat("--top=", _, Own),
    !.
is_replaced(_, Option) :-
    string_concat("--mission=", _, Option),
    chosen_start(_).
