%!  state(+Node, ?State) is nondet.
%   State is one of the states of Node.
state(Node, State) :-
    states(Node, States),
    member(State, States).

%!  find(?Literal, +Literals) is semidet.
%   Literal has been collected already.
find(Literal, Literals) :-
    memberchk(Literal, Literals).

%!  consistent(+Literal, +Literals) is semidet.
%   No collected literal gives the same node another state at the same time.
consistent(i(Node, State, T), Literals) :-
    \+ ( member(i(Node, Other, T), Literals), Other \== State ).
