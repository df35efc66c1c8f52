% Lab 3: Implicants and prime implicants

% How many different proofs has the top event?
answer(q1, todo).

% List the prime implicants of battery(-1)=flat.
answer(q2, todo).

% List the prime implicants of the top event.
answer(q3, todo).

% How many L-minimal implicants has the top event, the primes included?
answer(q4, todo).

% broken is a failure node: it works at first, and is never repaired
literal(broken, no, T, Tmax, L, L) :-
    T =< Tmax.
literal(broken, S, T, Tmax, L, L) :-
    T > Tmax, find(i(broken, S, T), L), !.
literal(broken, S, T, Tmax, L, [i(broken, S, T)|L]) :-
    T > Tmax, state(broken, S), unrepaired(i(broken, S, T), L).

% mains is drawn afresh at each step
literal(mains, S, T, _, L, L) :-
    find(i(mains, S, T), L), !.
literal(mains, S, T, _, L, [i(mains, S, T)|L]) :-
    state(mains, S), consistent(i(mains, S, T), L).

% The initial value of battery
literal(battery, S, T, Tmax, L, L) :-
    T =< Tmax, find(i(battery, S, T), L), !.
literal(battery, S, T, Tmax, L, [i(battery, S, T)|L]) :-
    T =< Tmax, state(battery, S), consistent(i(battery, S, T), L).
% The decision table of battery
literal(battery, full, T, Tmax, L0, L) :-
    T > Tmax,
    literal(mains, up, T, Tmax, L0, L1),
    literal(broken, no, T, Tmax, L1, L).
literal(battery, flat, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(mains, up, T, Tmax, L0, L1),
    literal(broken, yes, T, Tmax, L1, L2),
    literal(battery, flat, T1, Tmax, L2, L).
literal(battery, full, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(mains, up, T, Tmax, L0, L1),
    literal(broken, yes, T, Tmax, L1, L2),
    literal(battery, full, T1, Tmax, L2, L).
literal(battery, flat, T, Tmax, L0, L) :-
    T > Tmax,
    literal(mains, down, T, Tmax, L0, L).

% The initial value of alarm
literal(alarm, S, T, Tmax, L, L) :-
    T =< Tmax, find(i(alarm, S, T), L), !.
literal(alarm, S, T, Tmax, L, [i(alarm, S, T)|L]) :-
    T =< Tmax, state(alarm, S), consistent(i(alarm, S, T), L).
% The decision table of alarm
literal(alarm, ready, T, Tmax, L0, L) :-
    T > Tmax,
    literal(mains, up, T, Tmax, L0, L1),
    literal(broken, no, T, Tmax, L1, L).
literal(alarm, silent, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(mains, up, T, Tmax, L0, L1),
    literal(battery, flat, T1, Tmax, L1, L2),
    literal(broken, yes, T, Tmax, L2, L).
literal(alarm, ready, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(mains, up, T, Tmax, L0, L1),
    literal(battery, full, T1, Tmax, L1, L2),
    literal(broken, yes, T, Tmax, L2, L).
literal(alarm, silent, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(mains, down, T, Tmax, L0, L1),
    literal(battery, flat, T1, Tmax, L1, L).
literal(alarm, ready, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(mains, down, T, Tmax, L0, L1),
    literal(battery, full, T1, Tmax, L1, L).

% The top event
top_event(Tmax, I) :-
    literal(alarm, silent, 0, Tmax, [], I).

% The time at which analyses start
initial_time(-2).

% The states of each node
states(broken, [no, yes]).
states(mains, [up, down]).
states(battery, [flat, full]).
states(alarm, [silent, ready]).

% Probabilities
p(i(mains, up, _), 0.9).
p(i(mains, down, _), 0.1).
p(i(battery, flat, _), 0.3).
p(i(battery, full, _), 0.7).

% Failure nodes, each with its probability of failing in one step
failure_node(broken, 0.02).
