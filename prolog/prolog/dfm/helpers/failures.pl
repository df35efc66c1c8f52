%!  unrepaired(+Literal, +Literals) is semidet.
%   Adding Literal, of a failure node, does not make it work once it has failed.
unrepaired(i(Node, State, T), Literals) :-
    states(Node, [Working, Failed]),
    (   State == Working
    ->  \+ ( member(i(Node, Failed, Earlier), Literals), Earlier =< T )
    ;   \+ ( member(i(Node, Working, Later), Literals), Later >= T )
    ).
