% Lab 5: Common causes and importance

% What is the exact probability of the top event, if the fans fail independently?
answer(q1, todo).

% What is it with the common cause?
answer(q2, todo).

% How many prime implicants are there with the common cause?
answer(q3, todo).

% What is the DFV of the sensor's failure state failed-cool, at time 0?
answer(q4, todo).

% What is the DRIF of a failed fanA, with the common cause?
answer(q5, todo).

% What is that DRIF if the fans fail independently?
answer(q6, todo).

% Work q6 out by hand, from the primes without the common cause. Write down what is left of each
% prime if fanA fails in the first step, the probability of their union, and the DRIF.
/* answer q7
Write your answer here, in place of this line.
*/

% You can afford one of these: a third fan of the same make, a fan of another make in place of
% fanB, or a sensor that never freezes. Estimate the top event's probability after each, say
% which figures you used, and choose.
/* answer q8
Write your answer here, in place of this line.
*/

% fanA is a failure node: it works at first, and is never repaired
literal(fanA, ok, T, Tmax, L, L) :-
    T =< Tmax.
literal(fanA, S, T, Tmax, L, L) :-
    T > Tmax, find(i(fanA, S, T), L), !.
literal(fanA, S, T, Tmax, L, [i(fanA, S, T)|L]) :-
    T > Tmax, state(fanA, S), unrepaired(i(fanA, S, T), L).

% fanB is a failure node: it works at first, and is never repaired
literal(fanB, ok, T, Tmax, L, L) :-
    T =< Tmax.
literal(fanB, S, T, Tmax, L, L) :-
    T > Tmax, find(i(fanB, S, T), L), !.
literal(fanB, S, T, Tmax, L, [i(fanB, S, T)|L]) :-
    T > Tmax, state(fanB, S), unrepaired(i(fanB, S, T), L).

% stuck is a failure node: it works at first, and is never repaired
literal(stuck, no, T, Tmax, L, L) :-
    T =< Tmax.
literal(stuck, S, T, Tmax, L, L) :-
    T > Tmax, find(i(stuck, S, T), L), !.
literal(stuck, S, T, Tmax, L, [i(stuck, S, T)|L]) :-
    T > Tmax, state(stuck, S), unrepaired(i(stuck, S, T), L).

% The initial value of sensor
literal(sensor, S, T, Tmax, L, L) :-
    T =< Tmax, find(i(sensor, S, T), L), !.
literal(sensor, S, T, Tmax, L, [i(sensor, S, T)|L]) :-
    T =< Tmax, state(sensor, S), consistent(i(sensor, S, T), L).
% The decision table of sensor
literal(sensor, cool, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(stuck, no, T, Tmax, L0, L1),
    literal(air, cool, T1, Tmax, L1, L).
literal(sensor, hot, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(stuck, no, T, Tmax, L0, L1),
    literal(air, warm, T1, Tmax, L1, L).
literal(sensor, hot, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(stuck, no, T, Tmax, L0, L1),
    literal(air, hot, T1, Tmax, L1, L).
literal(sensor, cool, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(stuck, yes, T, Tmax, L0, L1),
    literal(sensor, cool, T1, Tmax, L1, L).
literal(sensor, hot, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(stuck, yes, T, Tmax, L0, L1),
    literal(sensor, hot, T1, Tmax, L1, L).

% The initial value of fans
literal(fans, S, T, Tmax, L, L) :-
    T =< Tmax, find(i(fans, S, T), L), !.
literal(fans, S, T, Tmax, L, [i(fans, S, T)|L]) :-
    T =< Tmax, state(fans, S), consistent(i(fans, S, T), L).
% The decision table of fans
literal(fans, turning, T, Tmax, L0, L) :-
    T > Tmax,
    literal(sensor, hot, T, Tmax, L0, L1),
    literal(fanA, ok, T, Tmax, L1, L).
literal(fans, turning, T, Tmax, L0, L) :-
    T > Tmax,
    literal(sensor, hot, T, Tmax, L0, L1),
    literal(fanB, ok, T, Tmax, L1, L).
% Otherwise, fans is still
literal(fans, still, T, Tmax, L0, L) :-
    T > Tmax,
    literal(sensor, cool, T, Tmax, L0, L).
literal(fans, still, T, Tmax, L0, L) :-
    T > Tmax,
    literal(sensor, hot, T, Tmax, L0, L1),
    literal(fanA, failed, T, Tmax, L1, L2),
    literal(fanB, failed, T, Tmax, L2, L).

% The initial value of air
literal(air, cool, T, Tmax, L, L) :-
    T =< Tmax.
% The decision table of air
literal(air, warm, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(fans, still, T, Tmax, L0, L1),
    literal(air, cool, T1, Tmax, L1, L).
literal(air, hot, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(fans, still, T, Tmax, L0, L1),
    literal(air, warm, T1, Tmax, L1, L).
literal(air, hot, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(fans, still, T, Tmax, L0, L1),
    literal(air, hot, T1, Tmax, L1, L).
literal(air, cool, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(fans, turning, T, Tmax, L0, L1),
    literal(air, cool, T1, Tmax, L1, L).
literal(air, cool, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(fans, turning, T, Tmax, L0, L1),
    literal(air, warm, T1, Tmax, L1, L).
literal(air, warm, T, Tmax, L0, L) :-
    T > Tmax, T1 is T - 1,
    literal(fans, turning, T, Tmax, L0, L1),
    literal(air, hot, T1, Tmax, L1, L).

% The top event
top_event(Tmax, I) :-
    literal(air, hot, 0, Tmax, [], I).

% The time at which analyses start
initial_time(-3).

% The states of each node
states(fanA, [ok, failed]).
states(fanB, [ok, failed]).
states(stuck, [no, yes]).
states(sensor, [cool, hot]).
states(fans, [still, turning]).
states(air, [cool, warm, hot]).

% Probabilities
p(i(sensor, cool, _), 0.7).
p(i(sensor, hot, _), 0.3).

% Failure nodes, each with its probability of failing in one step
failure_node(fanA, 0.01).
failure_node(fanB, 0.01).
failure_node(stuck, 0.002).

% Components, each with its failure node
failure_node_of(sensor, stuck).

% Common cause groups. They change probabilities, but not proofs
ccf_group(dust, [fanA, fanB], beta, [0.1]).
