:- module(dfm_directives,
          [ declare/2,                  % +Directive, +Module
            tabled/2,                   % +Directive, -Predicate
            directive_goal/2,           % +Directive, -Goal
            supply/2,                   % +Library, +Module
            reserved/1                  % +Name
          ]).
:- use_module(library(lists), [member/2]).

/** <module> The declarations that a clause file may make, which the loader carries out itself */

%!  declare(+Directive, +Module) is semidet.
%
%   Carry out a declaration. Fails if Directive is not one, and so is a goal to run.

declare(Directive, Module) :-
    callable(Directive),
    catch(declaration(Directive, Module), error(_, _), fail),
    !.

declaration(Directive, _) :-
    functor(Directive, Name, Arity),
    memberchk(Name/Arity, [ (discontiguous)/1, (multifile)/1, (meta_predicate)/1, (table)/1,
                            style_check/1, encoding/1, module/2, op/3, set_prolog_flag/2 ]).
declaration(dynamic(Specs), Module) :-
    ground(Specs),
    forall(spec(Specs, Spec),
           ( Spec = Name/Arity, atom(Name), \+ reserved(Name), dynamic(Module:Name/Arity) )).
declaration(Directive, Module) :-
    ground(Directive),
    Directive =.. [Verb, Source|_],
    memberchk(Verb, [use_module, ensure_loaded, consult, '[|]']),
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

spec((A, B), Spec) :- !, spec([A, B], Spec).
spec(Specs, Spec) :- is_list(Specs), !, member(Each, Specs), spec(Each, Spec).
spec(Spec, Spec).

harmless_library(Name) :-
    memberchk(Name, [apply, clpfd, dcg/basics, lists, yall]).

%!  tabled(+Directive, -Predicate) is nondet.
%
%   Directive asks for plain tabling of Name/Arity. Modes are left out: they name goals.

tabled(Directive, Name/Arity) :-
    ground(Directive),
    Directive = table(Specs),
    spec(Specs, Name/Arity),
    atom(Name),
    integer(Arity).

%!  directive_goal(+Directive, -Goal) is det.
%
%   The goal that a directive runs, with or without initialization/1,2 around it.

directive_goal(Directive, Goal) :-
    (   nonvar(Directive),
        ( Directive = initialization(Inner) ; Directive = initialization(Inner, _) )
    ->  Goal = Inner
    ;   Goal = Directive
    ).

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

%!  reserved(+Name) is semidet.
%
%   A file may not define Name, since Prolog itself would call such a predicate, or put its
%   clause into another module.

reserved(Name) :-
    memberchk(Name, [(:), (=>), (?=>), (:-), term_expansion, goal_expansion, attr_unify_hook]),
    !.
reserved(Name) :-
    atom(Name),
    sub_atom(Name, 0, _, _, $).
