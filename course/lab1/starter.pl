% Lab 1: First queries

% How many different proofs has pumpFlow(-1)=full?
answer(q1, todo).

% List the proofs of waterLevel(-1)=high.
answer(q2, todo).

% The level is high at -2, and the pump fails at every step. What is the level at 0?
answer(q3, todo).

% What is the probability of waterLevel(-1)=high?
answer(q4, todo).

% What is the probability of the top event?
answer(q5, todo).

% No proof of the top event starts from a high level at -2. Explain why not, naming the rows of
% the tables. Could one start from a high level if the initial time were -3? Tell how, or why
% not.
/* answer q6
Write your answer here, in place of this line.
*/

% pumpFailure is drawn afresh at each step
literal(pumpFailure, S, T, _, L, L) :-
    find(i(pumpFailure, S, T), L), !.
literal(pumpFailure, S, T, _, L, [i(pumpFailure, S, T)|L]) :-
    state(pumpFailure, S), consistent(i(pumpFailure, S, T), L).

% The initial value of pumpFlow
literal(pumpFlow, S, T, Tmax, L, L) :-
    T =< Tmax, find(i(pumpFlow, S, T), L), !.
literal(pumpFlow, S, T, Tmax, L, [i(pumpFlow, S, T)|L]) :-
    T =< Tmax, state(pumpFlow, S), consistent(i(pumpFlow, S, T), L).
% The decision table of pumpFlow
literal(pumpFlow, full, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(waterLevel, low, T1, Tmax, L0, L1),
    literal(pumpFailure, no, T, Tmax, L1, L).
literal(pumpFlow, full, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(waterLevel, normal, T1, Tmax, L0, L1),
    literal(pumpFailure, no, T, Tmax, L1, L).
literal(pumpFlow, zero, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(waterLevel, high, T1, Tmax, L0, L1),
    literal(pumpFailure, no, T, Tmax, L1, L).
literal(pumpFlow, zero, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(waterLevel, low, T1, Tmax, L0, L1),
    literal(pumpFailure, yes, T, Tmax, L1, L).
literal(pumpFlow, zero, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(waterLevel, normal, T1, Tmax, L0, L1),
    literal(pumpFailure, yes, T, Tmax, L1, L).
literal(pumpFlow, zero, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(waterLevel, high, T1, Tmax, L0, L1),
    literal(pumpFailure, yes, T, Tmax, L1, L).

% The initial value of waterLevel
literal(waterLevel, S, T, Tmax, L, L) :-
    T =< Tmax, find(i(waterLevel, S, T), L), !.
literal(waterLevel, S, T, Tmax, L, [i(waterLevel, S, T)|L]) :-
    T =< Tmax, state(waterLevel, S), consistent(i(waterLevel, S, T), L).
% The decision table of waterLevel
literal(waterLevel, low, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(waterLevel, low, T1, Tmax, L0, L1),
    literal(pumpFlow, zero, T, Tmax, L1, L).
literal(waterLevel, low, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(waterLevel, normal, T1, Tmax, L0, L1),
    literal(pumpFlow, zero, T, Tmax, L1, L).
literal(waterLevel, normal, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(waterLevel, high, T1, Tmax, L0, L1),
    literal(pumpFlow, zero, T, Tmax, L1, L).
literal(waterLevel, normal, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(waterLevel, low, T1, Tmax, L0, L1),
    literal(pumpFlow, full, T, Tmax, L1, L).
literal(waterLevel, high, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(waterLevel, normal, T1, Tmax, L0, L1),
    literal(pumpFlow, full, T, Tmax, L1, L).
literal(waterLevel, high, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(waterLevel, high, T1, Tmax, L0, L1),
    literal(pumpFlow, full, T, Tmax, L1, L).

% The top event
top_event(Tmax, I) :-
    literal(waterLevel, low, -1, Tmax, [], L1),
    literal(waterLevel, low, 0, Tmax, L1, I).

% The time at which analyses start
initial_time(-2).

% The states of each node
states(pumpFailure, [no, yes]).
states(pumpFlow, [zero, full]).
states(waterLevel, [low, normal, high]).

% Probabilities
p(i(pumpFailure, no, _), 0.9).
p(i(pumpFailure, yes, _), 0.1).
p(i(waterLevel, low, _), 0.2).
p(i(waterLevel, normal, _), 0.3).
p(i(waterLevel, high, _), 0.5).
