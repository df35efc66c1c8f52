:- module(dfm_probability,
          [ probability_of/2,           % +Implicants, -P
            probability_of/3,           % +Implicants, +Tmax, -P
            probability_of_top_event/1, % -P
            probability_of_top_event/2  % +TmaxOrImplicants, -P
          ]).
:- use_module(library(apply), [foldl/4, include/3, maplist/2]).
:- use_module(library(aggregate), [aggregate_all/3]).
:- use_module(library(lists), [append/3, max_list/2, member/2, min_list/2, select/3]).
:- use_module(library(pairs), [group_pairs_by_key/2]).
:- use_module(helpers, [consistent/2]).
:- use_module(implicants, [top_implicants/2]).
:- use_module(model).

/** <module> Probability by inclusion-exclusion

This is Karanta's algorithm (2013, figure 2), with 0 for the empty subset. It
takes exponential time in the number of implicants that can hold together.

A literal's probability is its p(i(Node, State, T), P) fact. Where just one state
lacks one, it takes the remainder. The literals of a failure_node/2 or of a
Markov node are not independent, and are weighed together.
*/

%!  probability_of_top_event(-P) is det.
%!  probability_of_top_event(+TmaxOrImplicants, -P) is det.
%
%   The probability of top_event/2 from a start time, or of its given implicants.

probability_of_top_event(P) :-
    start_time(Tmax),
    probability_of_top_event(Tmax, P).

probability_of_top_event(Tmax, P) :-
    integer(Tmax),
    !,
    top_implicants(Tmax, Implicants),
    probability_of(Implicants, Tmax, P).
probability_of_top_event(Implicants, P) :-
    probability_of(Implicants, P).

%!  probability_of(+Implicants, -P) is det.
%!  probability_of(+Implicants, +Tmax, -P) is det.
%
%   The probability that at least one of Implicants holds. Only failure nodes and
%   Markov nodes need Tmax.
%
%   @error if a probability is missing, or the model has constraints or groups.

probability_of(Implicants, P) :-
    probability_of(Implicants, _, P).

probability_of(Implicants, Tmax, P) :-
    must_be_list(Implicants),
    maplist(must_be_literals, Implicants),
    (   ( declared(constraint(_, _)) ; declared(ccf_group(_, _, _, _)) )
    ->  throw(error(dfm(dependent), _))
    ;   alternating_sum(Implicants, [], 1, Tmax, P)
    ).

% The signed sum over the subsets that add some of Implicants to Held.
alternating_sum([], _, _, _, 0).
alternating_sum([Implicant|Rest], Held, Sign, Tmax, Sum) :-
    include(ground, Implicant, Literals),
    append(Literals, Held, Both),
    sort(Both, Joined),
    joint(Joined, Tmax, P),
    (   P =:= 0
    ->  With = 0
    ;   Opposite is -Sign,
        alternating_sum(Rest, Joined, Opposite, Tmax, Larger),
        With is Sign * P + Larger
    ),
    alternating_sum(Rest, Held, Sign, Tmax, Without),
    Sum is With + Without.

joint(Literals, Tmax, P) :-
    (   forall(member(Literal, Literals), consistent(Literal, Literals))
    ->  findall(Node-i(Node, State, T), member(i(Node, State, T), Literals), Pairs),
        group_pairs_by_key(Pairs, Groups),
        foldl(times_node(Tmax), Groups, 1, P)
    ;   P = 0
    ).

times_node(Tmax, Node-Literals, P0, P) :-
    (   declared(failure_node(Node, Rate))
    ->  known_start(Tmax),
        failure_probability(Node, Rate, Literals, Tmax, Own)
    ;   declared(markov_move(Node, _, _, _))
    ->  known_start(Tmax),
        path_probability(Node, Literals, Tmax, Own)
    ;   foldl(times_literal, Literals, 1, Own)
    ),
    P is P0 * Own.

known_start(Tmax) :-
    (   var(Tmax)
    ->  start_time(Tmax)
    ;   true
    ).

times_literal(Literal, P0, P) :-
    literal_probability(Literal, Own),
    P is P0 * Own.

literal_probability(Literal, P) :-
    declared(p(Literal, Value)),
    !,
    number_in(Value, Literal, P).
literal_probability(i(Node, State, T), P) :-
    node_states(Node, States),
    select(State, States, Others),
    Others \== [],
    forall(member(Other, Others), declared(p(i(Node, Other, T), _))),
    !,
    aggregate_all(sum(Q), ( member(Other, Others), literal_probability(i(Node, Other, T), Q) ), Sum),
    P is max(0, 1 - Sum).
literal_probability(Literal, _) :-
    throw(error(dfm(no_probability(Literal)), _)).

number_in(Value, Literal, P) :-
    catch(P is Value, error(_, _), throw(error(dfm(no_probability(Literal)), _))).

% The probability that a failure node works until the latest time at which Literals say that it
% does, and has failed by the earliest at which they say that it has.
failure_probability(Node, Value, Literals, Tmax, P) :-
    Literals = [First|_],
    number_in(Value, First, Rate),
    node_states(Node, [Working, Failed]),
    findall(T, member(i(_, Working, T), Literals), Works),
    findall(T, member(i(_, Failed, T), Literals), Fails),
    max_list([Tmax|Works], Until),
    Survives is (1 - Rate) ** (Until - Tmax),
    (   min_list(Fails, By)
    ->  Last is By - Until - 1,     % a sum, so that a tiny rate keeps its digits
        aggregate_all(sum(Rate * (1 - Rate) ** Step), between(0, Last, Step), Within),
        P is Survives * Within
    ;   P = Survives
    ).

path_probability(Node, Literals, Tmax, P) :-
    node_states(Node, States),
    findall(State-Weight, ( member(State, States), first_weight(i(Node, State, Tmax), Weight) ), Firsts),
    aggregate_all(max(T), member(i(_, _, T), Literals), Last),
    walk(Node, Firsts, Tmax, Last, Literals, P).

first_weight(i(Node, State, Tmax), Weight) :-
    once(model(literal(Node, State, Tmax, Tmax, [], Assumed))),
    (   Assumed == []
    ->  Weight = 1
    ;   literal_probability(i(Node, State, Tmax), Weight)
    ).

walk(Node, Weights, T, Last, Literals, P) :-
    findall(S-W, ( member(S-W, Weights), consistent(i(Node, S, T), Literals) ), Allowed),
    (   T >= Last
    ->  aggregate_all(sum(W), member(_-W, Allowed), P)
    ;   T1 is T + 1,
        node_states(Node, States),
        findall(To-W, ( member(To, States), arriving(i(Node, To, T1), Allowed, W) ), Next),
        walk(Node, Next, T1, Last, Literals, P)
    ).

arriving(i(Node, To, T), Weights, Total) :-
    aggregate_all(sum(Weight * Step),
                  ( member(From-Weight, Weights),
                    declared(markov_move(Node, From, To, Value)),
                    number_in(Value, i(Node, To, T), Step)
                  ),
                  Total).

:- multifile prolog:error_message//1.

prolog:error_message(dfm(no_probability(Literal))) -->
    [ 'The model gives no probability for ~q. Add a fact such as ~q.'-[Literal, p(Literal, 0.1)] ].
prolog:error_message(dfm(dependent)) -->
    [ 'This sum ignores constraints and common causes, and the model has some.', nl,
      'Use exact_probability/1 in `dfmlp repl`, or `dfmlp analyse`.' ].
