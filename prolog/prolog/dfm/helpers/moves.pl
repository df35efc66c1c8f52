%!  reachable(+Literal, +Literals, +Tmax, +Firsts) is semidet.
%   Literal is of a Markov node, which is in one of the states Firsts at Tmax.
%   Some path of the node agrees both with Literal and with Literals.
reachable(i(Node, State, T), Literals, Tmax, Firsts) :-
    findall(Time, member(i(Node, _, Time), Literals), Times),
    max_list([T|Times], Last),
    markov_path(Node, Firsts, Tmax, Last, [i(Node, State, T)|Literals]).

%!  markov_path(+Node, +States, +T, +Last, +Literals) is semidet.
%   From one of States at time T, Node can move until Last as Literals say.
markov_path(Node, States, T, Last, Literals) :-
    findall(S, ( member(S, States), consistent(i(Node, S, T), Literals) ), Allowed),
    Allowed \== [],
    (   T >= Last
    ->  true
    ;   findall(To, ( member(From, Allowed), markov_move(Node, From, To, _) ), Moves),
        sort(Moves, Next),
        T1 is T + 1,
        markov_path(Node, Next, T1, Last, Literals)
    ).
