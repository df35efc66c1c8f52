%!  meets_constraints(+Tmax, +Literals) is semidet.
%   Literals can be extended so that every constraint/2 is met.
meets_constraints(Tmax, Literals) :-
    findall(Options, constraint_options(Tmax, Options), All),
    \+ \+ meets_each(All, Tmax, Literals).

%!  meets_each(+All, +Tmax, +Literals) is nondet.
%   One literal of each list in All can be proved, on top of Literals.
meets_each([], _, _).
meets_each([Options|All], Tmax, L0) :-
    member(i(Node, State, T), Options),
    literal(Node, State, T, Tmax, L0, L),
    meets_each(All, Tmax, L).

%!  constraint_options(+Tmax, -Options) is nondet.
%   One of the literals Options must hold, for one constraint at one time step.
constraint_options(Tmax, Options) :-
    constraint(Kind, Claims),
    findall(Offset, ( member(i(_, _, When), Claims), \+ number(When), time_of(When, 0, Offset) ),
            Offsets),
    (   Offsets == []
    ->  Step = 0
    ;   min_list([0|Offsets], Least), First is Tmax - Least,
        max_list([0|Offsets], Most), Last is -Most,
        between(First, Last, Step)
    ),
    findall(i(Node, State, T),
            ( member(i(Node, States, When), Claims),
              time_of(When, Step, T),
              state(Node, State),
              ( memberchk(State, States) -> Kind == given ; Kind == never )
            ),
            Options).

%!  time_of(+When, +Step, -T) is det.
%   T is the time that a number, t, t-N or t+N stands for when t is Step.
time_of(t, Step, Step) :- !.
time_of(t-N, Step, T) :- !, T is Step - N.
time_of(t+N, Step, T) :- !, T is Step + N.
time_of(T, _, T).
